using Rondo.Control.Nodes;
using Rondo.Protocol;

namespace Rondo.Control.Driver;

/// <summary>Summarises the driver's state for its host.</summary>
internal static class Observer
{
    private const int MaxUnclaimed = 100;
    private const int MaxNamesInMessage = 5;

    public static ClusterObservation Observe(ClusterState cluster)
    {
        var reconciled = cluster.Settled && cluster.Unreconciled.Count == 0;
        var storageDown = cluster.Storage.Count(node => !node.Ready && !node.Member.Draining);
        var everyRoleReady = Enum.GetValues<Role>().All(role => cluster.Nodes.Any(node => node.Role == role && node.Ready));
        var drainHeld = cluster.Footprints.DrainHeld;
        if (drainHeld is null && reconciled)
        {
            drainHeld = DrainHeldByUnclaimed(cluster);
        }

        return new(
            MapNumber: cluster.Maps.Number,
            Nodes: [.. cluster.Nodes.Select(node => Describe(cluster, node, reconciled))],
            Settled: cluster.Settled,
            Ready: everyRoleReady && storageDown <= cluster.Inputs?.Spec.Admission.FailuresToTolerate,
            DataWhole: reconciled && cluster.Footprints is { Degraded: 0, Moving: 0 },
            DrainHeld: drainHeld,
            Objects: cluster.Objects.Count,
            DegradedObjects: cluster.Footprints.Degraded,
            Unclaimed: cluster.Settled ? [.. cluster.Unclaimed.Take(MaxUnclaimed)] : []);
    }

    /// <summary>Whether two observations differ in anything but their map numbers and load figures.</summary>
    public static bool Differ(ClusterObservation a, ClusterObservation b) =>
        a.Settled != b.Settled
        || a.Ready != b.Ready
        || a.DataWhole != b.DataWhole
        || a.DrainHeld != b.DrainHeld
        || a.Objects != b.Objects
        || a.DegradedObjects != b.DegradedObjects
        || !a.Unclaimed.SequenceEqual(b.Unclaimed)
        || !a.Nodes.Select(FlagsOf).SequenceEqual(b.Nodes.Select(FlagsOf));

    private static NodeObservation Describe(ClusterState cluster, NodeLink node, bool reconciled)
    {
        // Until every object has been reconciled, any storage node may hold data that is needed.
        var holdsData = node.Role == Role.Storage
            && (!reconciled || cluster.Footprints.Needs(node.Name) || UnclaimedOn(cluster, node).Any());
        return new(node.Member, node.Report, node.Ready, holdsData, Slow: node.Report.HasSlowDisk());
    }

    private static string? DrainHeldByUnclaimed(ClusterState cluster)
    {
        foreach (var node in cluster.Storage.Where(node => node.Member.Draining))
        {
            var names = UnclaimedOn(cluster, node).Take(MaxNamesInMessage).ToList();
            if (names.Count > 0)
            {
                return $"{node.Name} holds data of {string.Join(", ", names)}. Create those objects, to move or delete it.";
            }
        }

        return null;
    }

    private static IEnumerable<string> UnclaimedOn(ClusterState cluster, NodeLink node) =>
        cluster.Unclaimed.Where(name => cluster.Packs.Of(name).Any(pack => pack.Node == node.Name));

    private static NodeFlags FlagsOf(NodeObservation node) => new(
        node.Member.Name,
        Answers: node.Report is not null,
        node.Ready,
        node.HoldsData,
        node.Slow,
        DrainingViewers: node.Member.Draining && node.Report?.Interface?.Streams > 0);

    /// <summary>The facts about a node whose change the host must hear of.</summary>
    private readonly record struct NodeFlags(string Name, bool Answers, bool Ready, bool HoldsData, bool Slow, bool DrainingViewers);
}
