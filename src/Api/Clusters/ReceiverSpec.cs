using System.ComponentModel;
using System.Text.Json;
using Rondo.Api.Schema;

namespace Rondo.Api.Clusters;

public sealed record ReceiverSpec
{
    [Description("The type of the Service CLUSTER-live, which senders reach.")]
    public ServiceType ServiceType { get; init; } = ServiceType.ClusterIP;

    [Description("Annotations for that Service.")]
    [Bounds(0, 64)]
    public IReadOnlyDictionary<string, string>? Annotations { get; init; }

    [Description("The host in the addresses that senders are given. Left out: the Service's name inside Kubernetes.")]
    [Pattern("^[A-Za-z0-9.-]{1,253}$")]
    public string? PublicHost { get; init; }

    [Description(PodTemplates.Description)]
    public JsonElement? PodTemplate { get; init; }
}
