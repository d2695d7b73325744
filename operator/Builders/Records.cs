using Rondo.Api.Clusters;

namespace Rondo.Operator.Builders;

/// <summary>The pod that keeps a cluster's records of views and changes. Playback does not depend on it.</summary>
internal static class Records
{
    public const string Role = "records";

    /// <summary>Null when the cluster keeps none.</summary>
    public static string? Url(MediaCluster cluster, OperatorOptions options) =>
        cluster.Spec.Records.KeepFor.Value > TimeSpan.Zero ? HelperPods.Url(cluster, Role, options) : null;

    public static V1StatefulSet? StatefulSet(MediaCluster cluster, V1StatefulSet? existing, OperatorOptions options)
    {
        if (Url(cluster, options) is null)
        {
            return null;
        }

        var spec = cluster.Spec.Records;
        var pod = HelperPods.Pod(cluster, Role, ["--keep-seconds", $"{(long)spec.KeepFor.Value.TotalSeconds}"], options);
        pod = PodOverlay.Apply(pod, spec.PodTemplate, "spec.records.podTemplate");
        return HelperPods.StatefulSet(cluster, Role, pod, Claims.SpecOf(spec.StorageClassName, spec.Size), existing);
    }
}
