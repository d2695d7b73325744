using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Operator.Builders;
using Rondo.Operator.Scaling;
using Rondo.Protocol;
using static Rondo.Api.StatusConditions;

namespace Rondo.Operator.Clusters;

/// <summary>What one reconcile found.</summary>
internal sealed record Findings(
    IReadOnlyList<RoleSizing> Plans,
    ClusterObservation Seen,
    RolloutStep Rollout,
    (string Reason, string Message)? Volumes,
    IReadOnlyList<string> Problems,
    bool Paused)
{
    public IReadOnlyList<(string Node, Trouble Trouble)> Troubles { get; init; } = [];
}

/// <summary>
/// Turns findings into a status. It holds no load figures, so that it does not change while the cluster is at rest.
/// </summary>
internal static class ClusterStatuses
{
    public const string Ready = nameof(Ready);
    public const string DataWhole = nameof(DataWhole);
    public const string CopiesApart = nameof(CopiesApart);
    public const string NodesHealthy = nameof(NodesHealthy);
    public const string SpecSound = nameof(SpecSound);
    public const string Progressing = nameof(Progressing);
    public const string Reconciled = nameof(Reconciled);
    public const string DrainHeld = nameof(DrainHeld);
    public const string VolumesSized = nameof(VolumesSized);
    public const string ScalingLimited = nameof(ScalingLimited);

    private const string Settling = nameof(Settling);
    private const int MaxUnclaimed = 20;
    private const int MaxNamesInMessage = 8;
    private const int MaxCausesInMessage = 3;

    public static MediaClusterStatus Describe(MediaCluster cluster, Findings found, DateTimeOffset now)
    {
        var seen = found.Seen;
        var before = cluster.Status;
        var roles = found.Plans.ToDictionary(plan => plan.Role, plan => Describe(cluster, plan));

        // A restarted operator keeps the stored counts and health conditions until it has heard from every node.
        var inherited = seen.Settled ? null : before;
        return new()
        {
            ObservedGeneration = cluster.Generation() ?? 0,
            Storage = roles[Role.Storage],
            Interface = roles[Role.Interface],
            Manager = roles[Role.Manager],
            Objects = inherited?.Objects ?? seen.Objects,
            DegradedObjects = inherited?.DegradedObjects ?? seen.DegradedObjects,
            Unclaimed = inherited is null ? Unclaimed(seen) : inherited.Unclaimed,
            ObjectsWithoutRoom = inherited?.ObjectsWithoutRoom ?? seen.ObjectsWithoutRoom,
            Deletions = inherited is null ? NullIfEmpty(seen.Deletions) : inherited.Deletions,
            MeasuredLinks = inherited is null ? NullIfEmpty(seen.MeasuredLinks) : inherited.MeasuredLinks,
            Conditions = [.. Conditions(found).Select(InheritOrStamp)],
        };

        V1Condition InheritOrStamp(V1Condition verdict)
        {
            var dependsOnNodes = verdict.Type is Ready or DataWhole or CopiesApart or DrainHeld;
            var kept = dependsOnNodes ? Find(inherited?.Conditions, verdict.Type) : null;
            return kept ?? Stamp(verdict, before?.Conditions, cluster.Generation(), now);
        }
    }

    /// <summary>The changes of status that deserve an Event.</summary>
    public static IEnumerable<ObjectEvent> Changes(MediaClusterStatus? before, MediaClusterStatus after)
    {
        foreach (var role in Names.Roles)
        {
            var was = ClusterSizer.StatusOf(before, role);
            var now = ClusterSizer.StatusOf(after, role)!;
            if (was is not null && was.Replicas != now.Replicas)
            {
                yield return new("Scaled", $"Scaled {Names.Of(role)} from {was.Replicas} to {now.Replicas} nodes");
            }
        }

        foreach (var now in after.Conditions)
        {
            // Of the conditions that appear for the first time, only what the user must put right is worth an Event.
            var warning = IsWarning(now);
            var was = Find(before?.Conditions, now.Type);
            var worthAnEvent = was is null ? warning && now.Type is Reconciled or SpecSound or NodesHealthy : was.Reason != now.Reason;
            if (worthAnEvent)
            {
                yield return new(now.Reason, now.Message, warning);
            }
        }
    }

    private static bool IsWarning(V1Condition condition)
    {
        if (condition.Type == Progressing || condition.Reason == Settling)
        {
            return false;
        }

        var badStatus = condition.Type is DrainHeld or ScalingLimited ? "True" : "False";
        return condition.Status == badStatus;
    }

    private static IReadOnlyList<T>? NullIfEmpty<T>(IReadOnlyList<T> items) => items.Count == 0 ? null : items;

    private static List<string>? Unclaimed(ClusterObservation seen) =>
        seen.Unclaimed.Count == 0 ? null : [.. seen.Unclaimed.Order(StringComparer.Ordinal).Take(MaxUnclaimed)];

    private static RoleStatus Describe(MediaCluster cluster, RoleSizing plan) => new()
    {
        Replicas = plan.Size.Running,
        Desired = plan.Wanted,
        Ready = plan.State.Pods.Count(pod => pod is { Ready: true, Terminating: false } && pod.Ordinal < plan.Size.Running),
        Updated = plan.State.Pods.Count(pod => !pod.Outdated && pod.Ordinal < plan.Size.Running),
        Autoscaled = plan.Scale.Replicas,
        Selector = string.Join(',', Names.Selector(cluster, Names.Of(plan.Role)).Select(label => $"{label.Key}={label.Value}")),
    };

    private static IEnumerable<V1Condition> Conditions(Findings found)
    {
        var seen = found.Seen;
        var down = List(found.Plans.SelectMany(plan => plan.OrdinalsDown.Select(ordinal => Names.Node(plan.Role, ordinal))));
        var causes = string.Join(
            ' ', found.Troubles.Take(MaxCausesInMessage).Select(one => $"{one.Node} {one.Trouble.Message.TrimEnd('.', ' ')}."));

        // The Service sends viewers only to pods that Kubernetes also considers ready.
        var reachable = found.Plans.Any(plan => plan.Role == Role.Interface && plan.State.Pods.Any(pod => pod.Ready));
        yield return seen.Ready && reachable
            ? Verdict(Ready, true, "Admitting", "The cluster admits viewers.")
            : Verdict(Ready, false, "NodesNotReady", $"Not ready: {down}. {causes}".TrimEnd());

        yield return seen switch
        {
            { DataWhole: true } => Verdict(DataWhole, true, "AllCopies", "Every object has all its copies."),
            { DegradedObjects: > 0 } => Verdict(DataWhole, false, "CopiesMissing", $"Some objects lack a copy. {seen.Healing}".TrimEnd()),
            _ => Verdict(DataWhole, false, Settling, "Objects are being checked or moved."),
        };

        yield return seen.SharedHosts.Count > 0
            ? Verdict(CopiesApart, false, "HostShared", $"Copies of the same chunks are on one host: {List(seen.SharedHosts)}. "
                + "Put storage pods on more hosts, then change the annotation rondo.media/rebalance.")
            : Verdict(CopiesApart, true, "NoHostShared", "No host has two copies of a chunk.");

        yield return found.Troubles is [var first, ..]
            ? Verdict(NodesHealthy, false, first.Trouble.Reason, causes)
            : Verdict(NodesHealthy, true, "NoneFailing", "No node is known to be failing.");

        var progress = Progress(found, down);
        yield return progress with { Message = $"{progress.Message} {causes}".TrimEnd() };

        yield return found switch
        {
            { Paused: true } => Verdict(Reconciled, false, "Paused", $"{Names.PausedAnnotation} holds back changes."),
            { Problems.Count: > 0 } => Verdict(Reconciled, false, "SpecNotApplied", string.Join("; ", found.Problems)),
            _ => Verdict(Reconciled, true, "Applied", "The spec is applied."),
        };

        yield return seen switch
        {
            { Warnings.Count: > 0 } => Verdict(SpecSound, false, "SettingHasNoEffect", string.Join(' ', seen.Warnings)),
            { ArchiveTrouble: { } trouble } => Verdict(SpecSound, false, "NotArchiving", trouble),
            { UplinkTrouble: { } trouble } => Verdict(SpecSound, false, "UplinkNotDeclared", trouble),
            _ => Verdict(SpecSound, true, "Sound", "Every setting can do what it says."),
        };

        var held = seen.DrainHeld ?? found.Plans.Select(plan => plan.Size.Held).FirstOrDefault(cause => cause is not null);
        yield return held is not null
            ? Verdict(DrainHeld, true, "DoesNotFit", held)
            : Verdict(DrainHeld, false, "NotHeld", "Nothing holds up a drain.");

        yield return found.Volumes is { } shortfall
            ? Verdict(VolumesSized, false, shortfall.Reason, shortfall.Message)
            : Verdict(VolumesSized, true, "Sized", "Every volume has its size.");

        var limited = List(found.Plans.Where(plan => plan.Scale.Limited).Select(plan => Names.Of(plan.Role)));
        yield return limited.Length > 0
            ? Verdict(ScalingLimited, true, "AtMaxReplicas", $"The load calls for more {limited} nodes than are allowed.")
            : Verdict(ScalingLimited, false, "WithinLimits", "Autoscaling is not held back.");
    }

    private static V1Condition Progress(Findings found, string down)
    {
        var draining = List(found.Plans.SelectMany(NodesDraining));
        var upgrading = found.Plans.Any(plan => plan.State.Outdated);
        return found.Rollout switch
        {
            { Replace: var (role, ordinal) } => Verdict(Progressing, true, "Upgrading", $"Replacing {Names.Node(role, ordinal)}."),
            { WaitingFor: { } cause } when upgrading => Verdict(Progressing, true, "Upgrading", $"The upgrade waits for {cause}."),
            _ when draining.Length > 0 => Verdict(Progressing, true, "Draining", $"Draining {draining}."),
            _ when down.Length > 0 => Verdict(Progressing, true, "Starting", $"Waiting for {down}."),
            { WaitingFor: { } cause } => Verdict(Progressing, true, "Starting", $"Waiting for {cause}."),
            _ => Verdict(Progressing, false, "Steady", "Every node is ready, and none is being added, drained or replaced."),
        };
    }

    private static IEnumerable<string> NodesDraining(RoleSizing plan)
    {
        var ordinals = new SortedSet<int>(Enumerable.Range(0, plan.Size.Running));
        ordinals.UnionWith(plan.State.Pods.Select(pod => pod.Ordinal));
        return ordinals
            .Where(ordinal => ordinal >= plan.Size.Staying || IsRetiring(plan.State.Nodes.GetValueOrDefault(ordinal)))
            .Select(ordinal => Names.Node(plan.Role, ordinal));

        static bool IsRetiring(NodeObservation? node) => node is { IsRetired: true, IsUnused: false };
    }

    private static string List(IEnumerable<string> names)
    {
        var all = names.ToList();
        var shown = string.Join(", ", all.Take(MaxNamesInMessage));
        return all.Count > MaxNamesInMessage ? $"{shown} and {all.Count - MaxNamesInMessage} more" : shown;
    }
}
