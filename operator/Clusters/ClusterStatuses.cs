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
    bool Paused);

/// <summary>
/// Turns findings into a status. It holds no load figures, so that it does not change while the cluster is at rest.
/// </summary>
internal static class ClusterStatuses
{
    public const string Ready = nameof(Ready), DataWhole = nameof(DataWhole), Progressing = nameof(Progressing);
    public const string Reconciled = nameof(Reconciled), DrainHeld = nameof(DrainHeld);
    public const string VolumesSized = nameof(VolumesSized), ScalingLimited = nameof(ScalingLimited);

    private const string Settling = nameof(Settling);
    private const int MaxUnclaimed = 20;

    public static MediaClusterStatus Describe(MediaCluster cluster, Findings found, DateTimeOffset now)
    {
        var seen = found.Seen;
        var before = cluster.Status;
        var roles = found.Plans.ToDictionary(plan => plan.Role, plan => Describe(cluster, plan));

        // A new operator stands by its predecessor's word until it has heard from every node.
        var inherited = seen.Settled ? null : before;
        return new()
        {
            ObservedGeneration = cluster.Generation() ?? 0,
            Storage = roles[Role.Storage],
            Interface = roles[Role.Interface],
            Manager = roles[Role.Manager],
            Objects = inherited?.Objects ?? seen.Objects,
            DegradedObjects = inherited?.DegradedObjects ?? seen.DegradedObjects,
            Unclaimed = inherited is not null ? inherited.Unclaimed
                : seen.Unclaimed.Count == 0 ? null : [.. seen.Unclaimed.Order(StringComparer.Ordinal).Take(MaxUnclaimed)],
            Conditions = [.. Conditions(found).Select(verdict =>
                verdict.Type is Ready or DataWhole or DrainHeld && Find(inherited?.Conditions, verdict.Type) is { } kept
                    ? kept
                    : Stamp(verdict, before?.Conditions, cluster.Generation(), now))],
        };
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
            var bad = now.Type != Progressing && now.Reason != Settling
                && now.Status == (now.Type is DrainHeld or ScalingLimited ? "True" : "False");
            if (Find(before?.Conditions, now.Type) is { } was ? was.Reason != now.Reason : now.Type == Reconciled && bad)
            {
                yield return new(now.Reason, now.Message, bad);
            }
        }
    }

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
        var down = List(found.Plans.SelectMany(plan =>
            Enumerable.Range(0, plan.Size.Running)
                .Where(ordinal => !plan.State.Serves(ordinal)).Select(ordinal => Names.Node(plan.Role, ordinal))));

        // The Service sends viewers only to pods that Kubernetes too has found ready.
        var reachable = found.Plans.Any(plan => plan.Role == Role.Interface && plan.State.Pods.Any(pod => pod.Ready));
        yield return seen.Ready && reachable
            ? Verdict(Ready, true, "Admitting", "The cluster admits viewers.")
            : Verdict(Ready, false, "NodesNotReady", $"Not ready: {down}.");

        yield return seen switch
        {
            { DataWhole: true } => Verdict(DataWhole, true, "AllCopies", "Every object has all its copies."),
            { DegradedObjects: > 0 } => Verdict(DataWhole, false, "CopiesMissing", "Some objects lack a copy."),
            _ => Verdict(DataWhole, false, Settling, "Objects are being checked or moved."),
        };

        yield return Progress(found, down);

        yield return found.Paused ? Verdict(Reconciled, false, "Paused", $"{Names.PausedAnnotation} holds back changes.")
            : found.Problems.Count > 0 ? Verdict(Reconciled, false, "SpecNotApplied", string.Join("; ", found.Problems))
            : Verdict(Reconciled, true, "Applied", "The spec is applied.");

        var held = seen.DrainHeld ?? found.Plans.Select(plan => plan.Size.Held).FirstOrDefault(cause => cause is not null);
        yield return Verdict(
            DrainHeld, held is not null, held is null ? "NotHeld" : "DoesNotFit", held ?? "Nothing holds up a drain.");

        yield return Verdict(VolumesSized, found.Volumes is null, found.Volumes?.Reason ?? "Sized",
            found.Volumes?.Message ?? "Every volume has its size.");

        var limited = List(found.Plans.Where(plan => plan.Scale.Limited).Select(plan => Names.Of(plan.Role)));
        yield return limited.Length > 0
            ? Verdict(ScalingLimited, true, "AtMaxReplicas", $"The load calls for more {limited} nodes than are allowed.")
            : Verdict(ScalingLimited, false, "WithinLimits", "Autoscaling is not held back.");
    }

    private static V1Condition Progress(Findings found, string down)
    {
        var draining = List(
            from plan in found.Plans
            from ordinal in Enumerable.Range(0, plan.Size.Running).Union(plan.State.Pods.Select(pod => pod.Ordinal)).Order()
            where ordinal >= plan.Size.Staying
            select Names.Node(plan.Role, ordinal));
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

    private static string List(IEnumerable<string> names) => names.ToList() is var all && all.Count > 8
        ? $"{string.Join(", ", all.Take(8))} and {all.Count - 8} more"
        : string.Join(", ", all);
}
