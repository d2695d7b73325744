using System.ComponentModel;
using Rondo.Api.Schema;

namespace Rondo.Api.Clusters;

public enum ServiceType
{
    ClusterIP,
    NodePort,
    LoadBalancer,
}

public enum TrafficPolicy
{
    Cluster,
    Local,
}

[Rule("self.type != 'ClusterIP' || !has(self.nodePort) && !has(self.externalTrafficPolicy)",
    "nodePort and externalTrafficPolicy need type NodePort or LoadBalancer")]
[Rule("self.type == 'LoadBalancer' || !has(self.loadBalancerClass) && !has(self.loadBalancerSourceRanges)",
    "loadBalancerClass and loadBalancerSourceRanges need type LoadBalancer")]
public sealed record ServiceSpec
{
    [Description("The Service's type.")]
    public ServiceType Type { get; init; } = ServiceType.ClusterIP;

    [Description("The port that viewers connect to.")]
    [Bounds(1, 65535)]
    public int Port { get; init; } = 8080;

    [Description("The port on every host. Left out: Kubernetes picks one.")]
    [Bounds(1, 65535)]
    public int? NodePort { get; init; }

    [Description("Local keeps viewers' own addresses, which the per-client limit goes by.")]
    public TrafficPolicy? ExternalTrafficPolicy { get; init; }

    [Description("Which load balancer implementation to use.")]
    [Bounds(1, 317)]
    public string? LoadBalancerClass { get; init; }

    [Description("The address ranges that the load balancer lets in.")]
    [Bounds(0, 64)]
    public IReadOnlyList<string>? LoadBalancerSourceRanges { get; init; }

    [Description("Annotations for the Service.")]
    [Bounds(0, 64)]
    public IReadOnlyDictionary<string, string>? Annotations { get; init; }
}

public sealed record IngressSpec
{
    [Description("The host name that viewers use.")]
    [Bounds(1, 253)]
    public required string Host { get; init; }

    [Description("The IngressClass. Left out: the default class.")]
    [Bounds(1, 253)]
    public string? ClassName { get; init; }

    [Description("The Secret with the host's certificate. Left out: plain HTTP.")]
    [Bounds(1, 253)]
    public string? TlsSecretName { get; init; }

    [Description("Annotations for the Ingress.")]
    [Bounds(0, 64)]
    public IReadOnlyDictionary<string, string>? Annotations { get; init; }
}

public sealed record NetworkPolicySpec
{
    [Description("Namespaces besides the cluster's own that may reach the admin port, such as that of Prometheus.")]
    [Bounds(0, 32)]
    public IReadOnlyList<string>? AdminNamespaces { get; init; }
}
