using Rondo.Api.Clusters;
using Rondo.Core.Network;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Reading;

/// <summary>
/// Asks for chunks no faster than the links into this node can carry them, earliest deadline first. A link shares itself evenly
/// among transfers, so without this, reading ahead would hold up the chunks that are due. On a link with room nothing waits.
/// </summary>
internal sealed class LinkPacer(NodeContext node)
{
    private readonly Dictionary<Link, Pacer> _links = [];
    private readonly Dictionary<string, Pacer?> _bySender = [];
    private ClusterRecord? _cluster;
    private NetworkPlan? _network;

    /// <summary>How long a chunk from a storage node takes on the narrowest link of its route.</summary>
    public TimeSpan TransferTime(string sender, int bytes) => LinkFrom(sender)?.TimeFor(bytes) ?? TimeSpan.Zero;

    /// <summary>Gives back the time of a transfer that failed before it began.</summary>
    public void Refund(string sender, int bytes, TimeSpan turnBegan) => LinkFrom(sender)?.Refund(bytes, turnBegan);

    /// <summary>Waits until a chunk may be asked for, or until it is cancelled. It does not throw.</summary>
    /// <param name="deadline">Null for a read that no reservation covers.</param>
    public ValueTask WaitForTurnAsync(string sender, int bytes, TimeSpan turn, TimeSpan? deadline, CancellationToken cancel) =>
        LinkFrom(sender)?.WaitForTurnAsync(bytes, turn, deadline - node.Spec.Admission.ReadAhead.Value, latest: null, cancel)
        ?? ValueTask.CompletedTask;

    /// <summary>
    /// The narrowest link of the route; of equal ones the nearest, which the most routes share. Null if there is no route.
    /// </summary>
    private Pacer? LinkFrom(string sender)
    {
        if (_network is null || !ReferenceEquals(_cluster, node.Map.Cluster))
        {
            _cluster = node.Map.Cluster;
            _network = node.Spec.Network.ToPlan(_cluster.Members.Sites());
            _bySender.Clear();
        }

        if (_bySender.TryGetValue(sender, out var paced))
        {
            return paced;
        }

        var route = _network.Topology.Route(sender, node.Name);
        if (route.Count > 0)
        {
            var narrowest = route.Reverse().MinBy(_network.BandwidthOf);
            _links.TryAdd(narrowest, new(node));
            paced = _links[narrowest];
            paced.Rate = _network.BandwidthOf(narrowest);
        }

        _bySender.Add(sender, paced);
        return paced;
    }
}
