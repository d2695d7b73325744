using Rondo.Control.Nodes;
using Rondo.Protocol;

namespace Rondo.Control.Driver;

/// <summary>Sums up a cluster's state.</summary>
internal static class Observer
{
    private const int MaxUnclaimed = 100;

    public static ClusterObservation Observe(ClusterState cluster)
    {
        var reviewed = cluster.Settled && cluster.Unreviewed.Count == 0;
        var storageDown = cluster.Storage.Count(node => !node.Ready && !node.Member.Draining);
        var everyRole = Enum.GetValues<Role>().All(role => cluster.Nodes.Any(node => node.Role == role && node.Ready));
        return new(
            cluster.Maps.Number,
            [.. cluster.Nodes.Select(Describe)],
            cluster.Settled,
            Ready: everyRole && storageDown <= cluster.Inputs?.Spec.Admission.FailuresToTolerate,
            DataWhole: reviewed && cluster.Footprints is { Degraded: 0, Moving: 0 },
            cluster.Footprints.DrainHeld
                ?? (reviewed ? cluster.Storage.Select(HeldByUnclaimed).FirstOrDefault(held => held is not null) : null),
            cluster.Objects.Count,
            cluster.Footprints.Degraded,
            cluster.Settled ? [.. cluster.Unclaimed.Take(MaxUnclaimed)] : []);

        NodeObservation Describe(NodeLink node) => new(
            node.Member,
            node.Report,
            node.Ready,
            HoldsData: node.Role == Role.Storage && (!reviewed || cluster.Footprints.Needs(node.Name) || UnclaimedOn(node).Any()),
            Slow: node.Report.HasSlowDisk());

        IEnumerable<string> UnclaimedOn(NodeLink node) =>
            cluster.Unclaimed.Where(name => cluster.Packs.Of(name).Any(pack => pack.Node == node.Name));

        string? HeldByUnclaimed(NodeLink node) => node.Member.Draining && UnclaimedOn(node).Take(5).ToList() is [_, ..] names
            ? $"{node.Name} holds data of {string.Join(", ", names)}. Create those objects, to move or delete it."
            : null;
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
