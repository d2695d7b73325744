using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Operator.Builders;

/// <summary>The pod that takes a cluster's live feeds, and the Service by which senders reach it.</summary>
internal static class Receivers
{
    public const string Role = "live";
    public const int HttpPort = 8083;

    /// <summary>RTMP's usual port. SRT has the same number, over UDP.</summary>
    public const int MediaPort = 1935;

    /// <summary>Null when the cluster takes no feeds, as with the others here.</summary>
    public static ReceiverRecord? Record(MediaCluster cluster, OperatorOptions options)
    {
        var host = cluster.Spec.Live?.PublicHost ?? $"{HelperPods.Name(cluster, Role)}.{cluster.Namespace()}.svc.{options.ClusterDomain}";
        return cluster.Spec.Live is null ? null : new() { HttpUrl = $"http://{host}:{HttpPort}", MediaMtx = $"{host}:{MediaPort}" };
    }

    public static V1Service? Service(MediaCluster cluster)
    {
        if (cluster.Spec.Live is not { } wanted)
        {
            return null;
        }

        var service = new V1Service
        {
            Metadata = Names.Owned(cluster, HelperPods.Name(cluster, Role), Role),
            Spec = new()
            {
                Type = wanted.ServiceType.ToString(),
                Selector = Names.Selector(cluster, Role),
                Ports =
                [
                    .. Ports().Select(port => new V1ServicePort
                    {
                        Name = port.Name,
                        Port = port.ContainerPort,
                        TargetPort = port.Name,
                        Protocol = port.Protocol,
                    }),
                ],
            },
        };
        service.Metadata.Annotations = wanted.Annotations?.ToDictionary();
        return service;
    }

    /// <summary>A StatefulSet never runs two of it, so a title never has two writers.</summary>
    public static V1StatefulSet? StatefulSet(MediaCluster cluster, V1StatefulSet? existing, OperatorOptions options)
    {
        if (cluster.Spec.Live is not { } wanted)
        {
            return null;
        }

        var container = new V1Container
        {
            Command = ["rondo", Role],
            Args =
            [
                "--credentials", Pods.CredentialsPath, "--port", $"{HttpPort}", "--media-port", $"{MediaPort}",
                .. Workloads.Seeds(cluster, options).SelectMany(seed => new[] { "--seed", seed }),
            ],
            Ports = Ports(),
            ReadinessProbe = new() { HttpGet = new() { Path = "/healthz", Port = "http" }, PeriodSeconds = 2 },
            Resources = Pods.Requests("250m", 256 * Pods.Mebibyte),
        };
        var pod = PodOverlay.Apply(Pods.Template(cluster, Role, container, options), wanted.PodTemplate, "spec.live.podTemplate");
        return HelperPods.StatefulSet(cluster, Role, pod, claim: null, existing);
    }

    public static List<V1ContainerPort> Ports() =>
    [
        new() { Name = "http", ContainerPort = HttpPort, Protocol = "TCP" },
        new() { Name = "rtmp", ContainerPort = MediaPort, Protocol = "TCP" },
        new() { Name = "srt", ContainerPort = MediaPort, Protocol = "UDP" },
    ];
}
