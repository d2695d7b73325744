using Rondo.Api.Clusters;
using Rondo.Protocol.Transport;

namespace Rondo.Operator.Builders;

/// <summary>What the pods have in common that are not nodes, and of which a cluster has one each.</summary>
internal static class HelperPods
{
    public const string DataPath = "/data";

    public static string Name(MediaCluster cluster, string role) => $"{cluster.Name()}-{role}";

    public static string Url(MediaCluster cluster, string role, OperatorOptions options) =>
        $"http://{Name(cluster, role)}-0.{Names.NodesService(cluster)}.{cluster.Namespace()}.svc.{options.ClusterDomain}:{Names.AdminPort}";

    /// <summary>Runs the command of rondo that is named as the role is.</summary>
    public static V1PodTemplateSpec Pod(MediaCluster cluster, string role, IEnumerable<string> arguments, OperatorOptions options)
    {
        var container = new V1Container
        {
            Command = ["rondo", role],
            Args =
            [
                "--data", DataPath, "--port", $"{Names.AdminPort}",
                "--stream-key", $"{Pods.CredentialsPath}/{PeerSettings.StreamKeyFile}", .. arguments,
            ],
            Ports = [new() { Name = "admin", ContainerPort = Names.AdminPort }],
            ReadinessProbe = new() { HttpGet = new() { Path = "/healthz", Port = "admin" }, PeriodSeconds = 3 },
            Resources = Pods.Requests("10m", 96 * Pods.Mebibyte),
        };
        var pod = Pods.Template(cluster, role, container, options);

        // It never calls a node, so it gets no certificate.
        pod.Spec.Volumes[0].Secret.Items = [new() { Key = PeerSettings.StreamKeyFile, Path = PeerSettings.StreamKeyFile }];
        container.VolumeMounts.Add(new() { Name = Names.DataVolume, MountPath = DataPath });
        return pod;
    }

    /// <param name="existing">Its claim template is kept, because Kubernetes does not let that change.</param>
    public static V1StatefulSet StatefulSet(
        MediaCluster cluster, string role, V1PodTemplateSpec pod, V1PersistentVolumeClaimSpec? claim, V1StatefulSet? existing) => new()
        {
            Metadata = Names.Owned(cluster, Name(cluster, role), role),
            Spec = new()
            {
                Replicas = 1,
                ServiceName = Names.NodesService(cluster),
                Selector = new() { MatchLabels = Names.Selector(cluster, role) },
                PodManagementPolicy = "Parallel",
                Template = pod,
                VolumeClaimTemplates = existing?.Spec.VolumeClaimTemplates
                    ?? (claim is null ? null : [new() { Metadata = new() { Name = Names.DataVolume }, Spec = claim }]),
            },
        };
}
