using Rondo.Control.Nodes;
using Rondo.Protocol;

namespace Rondo.Control.Driver;

/// <summary>Sums up a cluster's state.</summary>
internal static class Observer
{
    /// <summary>From this many times its calibrated time, a disk counts as slow.</summary>
    private const double SlowDisk = 1.5;
    private const int MostUnclaimed = 100;

    public static ClusterObservation Observe(ClusterState cluster)
    {
        var reviewed = cluster.Settled && cluster.Unreviewed.Count == 0;
        var storageDown = cluster.Storage.Count(node => !node.Ready && !node.Member.Draining);
        var everyRole = Enum.GetValues<Role>().All(role => cluster.Nodes.Any(node => node.Role == role && node.Ready));
        return new(
            cluster.Maps.Number,
            [.. cluster.Nodes.Select(Describe)],
            cluster.Settled,
            Ready: everyRole && storageDown <= cluster.Spec.Admission.FailuresToTolerate,
            DataWhole: reviewed && cluster.Tally is { Degraded: 0, Moving: 0 },
            cluster.Tally.DrainHeld,
            cluster.Objects.Count,
            cluster.Tally.Degraded,
            cluster.Settled ? [.. cluster.Unclaimed.Take(MostUnclaimed)] : []);

        NodeObservation Describe(NodeLink node) => new(
            node.Member,
            node.Report,
            node.Ready,
            HoldsData: node.Role == Role.Storage && (!reviewed || cluster.Tally.Needs(node.Name)),
            Slow: node.Report?.Storage?.Slowdown >= SlowDisk);
    }

    /// <summary>Whether two observations differ in more than figures of load.</summary>
    public static bool Differ(ClusterObservation a, ClusterObservation b) =>
        (a.Settled, a.Ready, a.DataWhole, a.DrainHeld, a.Objects, a.DegradedObjects)
            != (b.Settled, b.Ready, b.DataWhole, b.DrainHeld, b.Objects, b.DegradedObjects)
        || !a.Unclaimed.SequenceEqual(b.Unclaimed)
        || !a.Nodes.Select(Flags).SequenceEqual(b.Nodes.Select(Flags));

    private static (string, bool, bool, bool, bool, bool) Flags(NodeObservation node) => (
        node.Member.Name, node.Report is null, node.Ready, node.HoldsData, node.Slow,
        node.Member.Draining && node.Report?.Interface?.Streams > 0);
}
