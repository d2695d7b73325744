using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Operator.Builders;
using Rondo.Operator.Scaling;
using Rondo.Protocol;

namespace Rondo.Operator.Clusters;

/// <summary>Reads the state of each role from the caches.</summary>
internal static class RoleStates
{
    public static IReadOnlyList<RoleState> Read(Caches caches, MediaCluster cluster, ClusterObservation seen) =>
        [.. Names.Roles.Select(role => Read(caches, cluster, role, seen))];

    private static RoleState Read(Caches caches, MediaCluster cluster, Role role, ClusterObservation seen)
    {
        var set = caches.Of<V1StatefulSet>()[new(cluster.Namespace(), Names.Set(cluster, role))];

        // The status still counts nodes that someone removed by scaling the StatefulSet directly. And any claim that is not marked
        // vacant may hold data, as after a restore, so its node runs until it is known to be empty.
        var recorded = ClusterSizer.StatusOf(cluster.Status, role)?.Replicas ?? 0;
        var claims = caches.PartsOf<V1PersistentVolumeClaim>(cluster, Names.Of(role))
            .Where(claim => claim.DeletionTimestamp() is null && claim.Name() == Names.Claim(cluster, Names.Ordinal(claim.Name())))
            .ToDictionary(claim => Names.Ordinal(claim.Name()), Claims.VacancyOf);
        var occupied = claims.Where(claim => claim.Value is null).Select(claim => claim.Key + 1).DefaultIfEmpty().Max();
        var actual = Math.Max(set?.Spec.Replicas ?? 0, occupied);
        var pods = caches.PartsOf<V1Pod>(cluster, Names.Of(role))
            .Where(pod => pod.Name() == Names.Pod(cluster, role, Names.Ordinal(pod.Name())))
            .Select(pod => Describe(pod, set));
        var nodes = seen.Nodes.Where(node => node.Member.Role == role).ToDictionary(node => Names.Ordinal(node.Member.Name));
        return new(role, Math.Max(recorded, actual), [.. pods], nodes)
        {
            Vacancies = claims.Where(claim => claim.Value is not null).ToDictionary(claim => claim.Key, claim => claim.Value!.Value),
        };
    }

    /// <summary>Whether Kubernetes has caught up with the StatefulSets, so that it is known which pods are outdated.</summary>
    public static bool Current(Caches caches, MediaCluster cluster) => Names.Roles.All(role =>
        caches.Of<V1StatefulSet>()[new(cluster.Namespace(), Names.Set(cluster, role))] is { } set
            && set.Status?.ObservedGeneration == set.Generation());

    private static PodState Describe(V1Pod pod, V1StatefulSet? set)
    {
        var ready = pod.Status?.Conditions?.FirstOrDefault(condition => condition.Type == "Ready");
        return new(
            Names.Ordinal(pod.Name()),
            ready?.Status == "True",
            (ready?.LastTransitionTime ?? pod.CreationTimestamp()!.Value).ToUniversalTime(),
            Outdated: set?.Status?.UpdateRevision is { } revision && pod.GetLabel("controller-revision-hash") != revision,
            Terminating: pod.DeletionTimestamp() is not null);
    }
}
