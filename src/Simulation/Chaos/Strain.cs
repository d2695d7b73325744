using Rondo.Nodes.Interface;
using Rondo.Nodes.Storage;
using Rondo.Protocol;

namespace Rondo.Simulation.Chaos;

/// <summary>Records, second by second, when a cluster had little to spare for a failure.</summary>
internal sealed class Strain
{
    /// <summary>A disk that is reserved beyond this share may lack the room for a failed neighbour's reads.</summary>
    private const double CrowdedShare = 0.4;

    /// <summary>A link whose streams average more than this share cannot carry their peaks and their starts.</summary>
    private const double FullShare = 0.8;

    private static readonly TimeSpan SamplePeriod = TimeSpan.FromSeconds(1);

    private readonly ChaosRun _run;
    private readonly List<TimeSpan> _crowdedDiskAt = [];
    private readonly List<TimeSpan> _fullLinkAt = [];

    public Strain(ChaosRun run)
    {
        _run = run;
        run.Cluster.Time.Every(SamplePeriod, Sample);
    }

    /// <summary>A node that lacks data counts as down until that is rebuilt.</summary>
    public List<Fault> LackingData { get; } = [];

    public bool HadCrowdedDisk(TimeSpan from, TimeSpan to) => _crowdedDiskAt.Exists(at => at >= from && at <= to);

    public bool HadFullLink(TimeSpan from, TimeSpan to) => _fullLinkAt.Exists(at => at >= from && at <= to);

    private void Sample()
    {
        var now = _run.Cluster.Time.Now;
        foreach (var node in _run.Data.NodesLackingData())
        {
            LackingData.Add(new(Harm.NodeDown, node, Role.Storage, now, now + SamplePeriod));
        }

        if (_run.Cluster.Running<StorageNode>().Any(node => node.Store.Engine.Status.Reserved > CrowdedShare))
        {
            _crowdedDiskAt.Add(now);
        }

        if (_run.Cluster.Running<InterfaceNode>().Any(HasFullLink))
        {
            _fullLinkAt.Add(now);
        }
    }

    private bool HasFullLink(InterfaceNode node)
    {
        var link = _run.Cluster.Spec.Network.Links?.FirstOrDefault(narrow => narrow.To == node.Context.Name);
        var rates = node.Feeds.Running.Values
            .Where(running => !running.Feed.Cached)
            .SelectMany(running => running.Placed.Outline.Senders)
            .Select(sender => sender.MeanRate);
        return link is not null && rates.Sum() > FullShare * link.Bandwidth.Value;
    }
}
