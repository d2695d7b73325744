using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Operator.Builders;

/// <summary>How viewers, administrators and nodes reach a cluster's pods.</summary>
internal static class Networking
{
    public static V1Service ViewerService(MediaCluster cluster)
    {
        var wanted = cluster.Spec.Service;
        var service = new V1Service
        {
            Metadata = Names.Owned(cluster, cluster.Name()),
            Spec = new()
            {
                Type = wanted.Type.ToString(),
                Selector = Names.Selector(cluster, Names.Of(Role.Interface)),
                Ports =
                [
                    new()
                    {
                        Name = "viewer",
                        Port = wanted.Port,
                        TargetPort = "viewer",
                        NodePort = wanted.NodePort,
                        AppProtocol = "http",
                    },
                ],
                ExternalTrafficPolicy = wanted.ExternalTrafficPolicy?.ToString(),
                LoadBalancerClass = wanted.LoadBalancerClass,
                LoadBalancerSourceRanges = wanted.LoadBalancerSourceRanges?.ToList(),
            },
        };
        service.Metadata.Annotations = wanted.Annotations?.ToDictionary();
        return service;
    }

    public static V1Service AdminService(MediaCluster cluster) => new()
    {
        Metadata = Names.Owned(cluster, Names.AdminService(cluster)),
        Spec = new()
        {
            Selector = Names.Selector(cluster, Names.Of(Role.Interface)),
            Ports = [new() { Name = "admin", Port = Names.AdminPort, TargetPort = "admin", AppProtocol = "http" }],
        },
    };

    /// <summary>Gives each node a DNS name even while it is not ready, because it becomes ready only after it is sent the map.</summary>
    public static V1Service NodesService(MediaCluster cluster) => new()
    {
        Metadata = Names.Owned(cluster, Names.NodesService(cluster)),
        Spec = new()
        {
            ClusterIP = "None",
            PublishNotReadyAddresses = true,
            Selector = Names.Selector(cluster),
            Ports = [new() { Name = "node", Port = Names.NodePort, TargetPort = "node" }],
        },
    };

    public static string Address(MediaCluster cluster, Role role, int ordinal, OperatorOptions options) =>
        $"{Names.Pod(cluster, role, ordinal)}.{Names.NodesService(cluster)}.{cluster.Namespace()}"
        + $".svc.{options.ClusterDomain}:{Names.NodePort}";

    public static V1Ingress? Ingress(MediaCluster cluster)
    {
        if (cluster.Spec.Ingress is not { } wanted)
        {
            return null;
        }

        var backend = new V1IngressBackend { Service = new() { Name = cluster.Name(), Port = new() { Name = "viewer" } } };
        var ingress = new V1Ingress
        {
            Metadata = Names.Owned(cluster, cluster.Name()),
            Spec = new()
            {
                IngressClassName = wanted.ClassName,
                Tls = wanted.TlsSecretName is null ? null : [new() { Hosts = [wanted.Host], SecretName = wanted.TlsSecretName }],
                Rules =
                [
                    new()
                    {
                        Host = wanted.Host,
                        Http = new() { Paths = [new() { Path = "/", PathType = "Prefix", Backend = backend }] },
                    },
                ],
            },
        };
        ingress.Metadata.Annotations = wanted.Annotations?.ToDictionary();
        return ingress;
    }

    public static V1NetworkPolicy? Policy(MediaCluster cluster, OperatorOptions options)
    {
        if (cluster.Spec.NetworkPolicy is not { } wanted)
        {
            return null;
        }

        var members = new V1NetworkPolicyPeer { PodSelector = new() { MatchLabels = Names.Selector(cluster) } };
        var control = InNamespace(options.OwnNamespace);
        control.PodSelector = new() { MatchLabels = new Dictionary<string, string> { [Names.RoleLabel] = Names.OperatorRole } };
        var administrators = (wanted.AdminNamespaces ?? []).Prepend(cluster.Namespace()).Select(InNamespace);
        var feedPorts = Receivers.Ports().Select(port => new V1NetworkPolicyPort { Port = port.ContainerPort, Protocol = port.Protocol });
        return new()
        {
            Metadata = Names.Owned(cluster, cluster.Name()),
            Spec = new()
            {
                PodSelector = new() { MatchLabels = Names.Selector(cluster) },
                PolicyTypes = ["Ingress"],
                Ingress =
                [
                    new() { Ports = [new() { Port = Names.ViewerPort }] },
                    new() { Ports = [new() { Port = Names.AdminPort }], FromProperty = [.. administrators, control] },
                    new() { Ports = [new() { Port = Names.NodePort }], FromProperty = [members, control] },
                    .. cluster.Spec.Live is null ? [] : new V1NetworkPolicyIngressRule[] { new() { Ports = [.. feedPorts] } },
                ],
            },
        };
    }

    private static V1NetworkPolicyPeer InNamespace(string name) =>
        new()
        {
            NamespaceSelector = new() { MatchLabels = new Dictionary<string, string> { ["kubernetes.io/metadata.name"] = name } },
        };
}
