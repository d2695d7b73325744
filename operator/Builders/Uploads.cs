using Rondo.Api.Clusters;
using Rondo.Protocol.Transport;

namespace Rondo.Operator.Builders;

/// <summary>
/// The pod that takes a cluster's uploads. It has a volume of its own, so that an upload takes no time from the viewers' disks.
/// </summary>
internal static class Uploads
{
    private const string Role = "uploads";
    private const string DataPath = "/data";
    private const string TokensPath = "/run/rondo/tokens";
    private const string AdminPath = "/run/rondo/admin";

    public static string Name(MediaCluster cluster) => $"{cluster.Name()}-{Role}";

    /// <summary>Null when the cluster takes no uploads.</summary>
    public static string? Url(MediaCluster cluster, OperatorOptions options) => cluster.Spec.Api?.Uploads is null
        ? null
        : $"http://{Name(cluster)}-0.{Names.NodesService(cluster)}.{cluster.Namespace()}.svc.{options.ClusterDomain}:{Names.AdminPort}";

    /// <param name="existing">Its claim template is kept, because Kubernetes does not let that change.</param>
    public static V1StatefulSet? StatefulSet(MediaCluster cluster, V1StatefulSet? existing, OperatorOptions options)
    {
        if (cluster.Spec.Api is not { Uploads: { } uploads } api)
        {
            return null;
        }

        var claim = new V1PersistentVolumeClaim
        {
            Metadata = new() { Name = Names.DataVolume },
            Spec = Claims.SpecOf(uploads.StorageClassName, uploads.Size),
        };
        return new()
        {
            Metadata = Names.Owned(cluster, Name(cluster), Role),
            Spec = new()
            {
                Replicas = 1,
                ServiceName = Names.NodesService(cluster),
                Selector = new() { MatchLabels = Names.Selector(cluster, Role) },
                PodManagementPolicy = "Parallel",
                Template = PodOverlay.Apply(Pod(cluster, api, options), uploads.PodTemplate, "spec.api.uploads.podTemplate"),
                VolumeClaimTemplates = existing?.Spec.VolumeClaimTemplates ?? [claim],
            },
        };
    }

    private static V1PodTemplateSpec Pod(MediaCluster cluster, ApiSpec api, OperatorOptions options)
    {
        var container = new V1Container
        {
            Command = ["rondo", "uploads"],
            Args =
            [
                "--data", DataPath, "--tokens", TokensPath, "--port", $"{Names.AdminPort}",
                "--admin-token", $"{AdminPath}/{ApiTokens.AdminKey}",
                "--stream-key", $"{Pods.CredentialsPath}/{PeerSettings.StreamKeyFile}",
            ],
            Ports = [new() { Name = "admin", ContainerPort = Names.AdminPort }],
            ReadinessProbe = new() { HttpGet = new() { Path = "/healthz", Port = "admin" }, PeriodSeconds = 3 },
            Resources = Pods.Requests("10m", 96 * Pods.Mebibyte),
        };
        var pod = Pods.Template(cluster, Role, container, options);

        // It never calls a node, so it gets no certificate.
        pod.Spec.Volumes[0].Secret.Items = [new() { Key = PeerSettings.StreamKeyFile, Path = PeerSettings.StreamKeyFile }];
        pod.Mount(Pods.SecretVolume("admin-token", Names.AdminSecret(cluster), optional: false), AdminPath);
        if (api.TokensSecret is { } tokens)
        {
            pod.Mount(Pods.SecretVolume("tokens", tokens, optional: true), TokensPath);
        }

        container.VolumeMounts.Add(new() { Name = Names.DataVolume, MountPath = DataPath });
        return pod;
    }
}
