using Rondo.Api.Clusters;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Caching;
using Rondo.Core.Network;
using Rondo.Core.Scheduling.Rating;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Manager;

/// <summary>
/// All that a manager knows during one term as the leader. It starts empty and is filled from the interface nodes' reports.
/// </summary>
internal sealed class LeaderState
{
    /// <summary>The interface nodes that have neither reported nor been found silent yet.</summary>
    private readonly HashSet<string> _unheard;
    private readonly IReadOnlyDictionary<string, long> _measured;
    private ClusterRecord _cluster;

    public LeaderState(Term term, NodeContext node, PeerCalls peers, PeerHealth health, IReadOnlyDictionary<string, long> measured)
    {
        Term = term;
        _measured = measured;
        Catalog = new(node, new(node, peers, health));
        Outlines = new(node, Catalog);
        Directory = new(NetworkOf(node));
        Line = new(Directory, node.Now);

        // Otherwise each stream that is booked exactly could come to hold a copy of its own.
        foreach (var ledger in new[] { Directory.Links, Directory.Sends.Ledger })
        {
            ledger.TimelineTaken += Catalog.Pin;
            ledger.TimelineReturned += Catalog.Unpin;
        }

        Directory.Sends.Configure(node.Spec.Network.ViewerLinks(), measured, node.Now);
        _cluster = node.Map.Cluster;
        _unheard = [.. node.Map.Members(Role.Interface).Select(member => member.Name)];
    }

    public Term Term { get; }

    public TimelineCatalog Catalog { get; }

    public OutlineSource Outlines { get; }

    public FeedDirectory Directory { get; }

    public WaitingLine Line { get; }

    public PopularTitles Popular { get; } = new();

    public DeviceShares Devices { get; } = new();

    /// <summary>By the name of the interface node.</summary>
    public Dictionary<string, OwnerSync> Syncs { get; } = [];

    /// <summary>Whether the directory is complete, so that an admission cannot overbook a link.</summary>
    public bool Informed => _unheard.Count == 0;

    /// <summary>Set when an interface node has shown that it obeys a later term.</summary>
    public bool Deposed { get; set; }

    public void MarkHeard(string owner) => _unheard.Remove(owner);

    /// <summary>Takes in a change of the spec or the members. Feeds are not touched unless their owner left or a route changed.</summary>
    public void FollowMap(NodeContext node)
    {
        if (ReferenceEquals(_cluster, node.Map.Cluster))
        {
            return;
        }

        _cluster = node.Map.Cluster;
        Directory.Links.Configure(NetworkOf(node), node.Now);
        Directory.Sends.Configure(node.Spec.Network.ViewerLinks(), _measured, node.Now);
        foreach (var (name, sync) in Syncs.Where(pair => node.Map.Member(pair.Key) is null).ToArray())
        {
            sync.Lose();
            Syncs.Remove(name);
        }

        _unheard.RemoveWhere(name => node.Map.Member(name) is null);
    }

    private static NetworkPlan NetworkOf(NodeContext node) => node.Spec.Network.ToPlan(node.Map.Cluster.Members.Sites());
}
