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
        var storageDown = cluster.Storage.Count(node => !node.Serves && !node.Member.Draining && !IsUnused(cluster, node));
        var everyRoleReady = Enum.GetValues<Role>().All(role => cluster.Nodes.Any(node => node.Role == role && node.Ready));
        var drainHeld = cluster.Footprints.DrainHeld;
        if (drainHeld is null && reconciled)
        {
            drainHeld = cluster.Storage.Select(node => WhyItCannotLeave(cluster, node)).FirstOrDefault(cause => cause is not null);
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
            Unclaimed: cluster.Settled ? [.. cluster.Unclaimed.Take(MaxUnclaimed)] : [])
        {
            Healing = cluster.Healing.Describe(),
            ObjectsWithoutRoom = cluster.Footprints.WithoutRoom,
            SharedHosts = [.. cluster.Footprints.SharedHosts],
            Deletions = cluster.Deletions.Listed,
            Warnings = cluster.Views.Outbox.Warning is { } unrecorded ? [.. cluster.Warnings, unrecorded] : cluster.Warnings,
            ArchiveTrouble = cluster.Archive.Warning,
            MeasuredLinks = cluster.Links.Known,
            UplinkTrouble = cluster.Links.Warning,
        };
    }

    /// <summary>Whether two observations differ in anything but their map numbers and load figures.</summary>
    public static bool Differ(ClusterObservation a, ClusterObservation b) =>
        a.Settled != b.Settled
        || a.Ready != b.Ready
        || a.DataWhole != b.DataWhole
        || a.DrainHeld != b.DrainHeld
        || a.Objects != b.Objects
        || a.DegradedObjects != b.DegradedObjects
        || a.Healing != b.Healing
        || a.ArchiveTrouble != b.ArchiveTrouble
        || a.UplinkTrouble != b.UplinkTrouble
        || !ReferenceEquals(a.MeasuredLinks, b.MeasuredLinks)
        || a.ObjectsWithoutRoom != b.ObjectsWithoutRoom
        || !ReferenceEquals(a.Deletions, b.Deletions)
        || !a.SharedHosts.SequenceEqual(b.SharedHosts)
        || !a.Unclaimed.SequenceEqual(b.Unclaimed)
        || !a.Nodes.Select(FlagsOf).SequenceEqual(b.Nodes.Select(FlagsOf));

    private static NodeObservation Describe(ClusterState cluster, NodeLink node, bool reconciled)
    {
        var observed = new NodeObservation(node.Member, node.Report, node.Ready, HoldsData: false, Slow: node.Report.HasSlowDisk())
        {
            Trouble = node.Trouble,
        };
        if (node.Role != Role.Storage)
        {
            return observed;
        }

        // Until every object has been reconciled, any storage node may hold data that is needed.
        var isNeeded = !reconciled || cluster.Footprints.Needs(node.Name);
        var hasPacks = cluster.Packs.AnyOn(node.Name);
        var mayHaveMore = node.Answers ? hasPacks : !IsRetired(cluster, node) && (!node.EverAnswered || UnclaimedOn(cluster, node).Any());
        return observed with
        {
            HoldsData = isNeeded || mayHaveMore,
            IsNeeded = isNeeded,
            IsEmpty = !hasPacks && node.Report?.Storage?.StoredBytes == 0,
            IsUnused = IsUnused(cluster, node),
            IsRetired = IsRetired(cluster, node),
        };
    }

    private static bool IsRetired(ClusterState cluster, NodeLink node) => cluster.Spec.Storage.IsRetired(node.Name);

    private static bool IsUnused(ClusterState cluster, NodeLink node) =>
        cluster.Settled && !cluster.Footprints.Needs(node.Name) && (node.Presence != Presence.Present || IsRetired(cluster, node));

    /// <summary>What holds up a node's drain, other than an object.</summary>
    private static string? WhyItCannotLeave(ClusterState cluster, NodeLink node)
    {
        if (!node.Member.Draining || (!node.Answers && IsRetired(cluster, node)))
        {
            return null;
        }

        if (!node.EverAnswered && node.Presence != Presence.Present)
        {
            return $"{node.Name} has not answered, so it may hold data. If it is gone for good, list it in storage.retiredNodes.";
        }

        var names = UnclaimedOn(cluster, node).Take(MaxNamesInMessage).ToList();
        return names.Count > 0
            ? $"{node.Name} holds data of {string.Join(", ", names)}. Create those objects, to move or delete it."
            : null;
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
