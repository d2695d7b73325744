using System.ComponentModel;
using System.Text.Json;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public enum ClaimRetention
{
    Keep,
    Delete,
}

public sealed record StorageSpec
{
    [Description("How many storage nodes to run.")]
    [Bounds(1, 256)]
    public int Replicas { get; init; } = 4;

    [Description("The space of each node. On Kubernetes, more expands the claims if their class allows.")]
    [Bounds(1 << 20, 1e15)]
    public Quantity Size { get; init; } = Quantity.Parse("100Gi");

    [Description("What each node's disk can do.")]
    public DiskSpec Disk { get; init; } = new();

    [Description("How long a node may be away before its copies are rebuilt on the others.")]
    [Bounds(5, 30 * 86400)]
    public Duration RebuildAfter { get; init; } = Duration.FromSeconds(600);

    [Description("Nodes to empty and leave unused, such as storage-1. They still count toward replicas.")]
    [Bounds(0, 256)]
    public IReadOnlyList<string>? RetiredNodes { get; init; }

    [Description("The StorageClass of new claims. Left out: the default class. Kubernetes only.")]
    [Bounds(1, 253)]
    public string? StorageClassName { get; init; }

    [Description("What becomes of a claim when its node is scaled away or the cluster is deleted. Kubernetes only.")]
    public ClaimRetention ClaimRetention { get; init; } = ClaimRetention.Keep;

    [Description(PodTemplates.Description)]
    public JsonElement? PodTemplate { get; init; }

    internal bool IsRetired(string node) => RetiredNodes?.Contains(node) == true;
}

public sealed record InterfaceSpec
{
    [Description("How many interface nodes to run. The scale subresource points here.")]
    [Bounds(1, 256)]
    public int Replicas { get; init; } = 2;

    [Description("Each node's read-ahead memory, and what it may spend on serving.")]
    public ServingSpec Serving { get; init; } = new();

    [Description(PodTemplates.Description)]
    public JsonElement? PodTemplate { get; init; }
}

public sealed record ManagerSpec
{
    [Description("How many managers to run. One is active and the rest stand by.")]
    [Bounds(1, 5)]
    public int Replicas { get; init; } = 1;

    [Description(PodTemplates.Description)]
    public JsonElement? PodTemplate { get; init; }
}

public sealed record IngestJobSpec
{
    [Description("How many spans of one title are encoded at once. Left out: 2 pods on Kubernetes, and otherwise a span a core, up to 8.")]
    [Bounds(1, 256)]
    public int? Parallelism { get; init; }

    [Description(PodTemplates.Description)]
    public JsonElement? PodTemplate { get; init; }
}

internal static class PodTemplates
{
    public const string Description =
        "Merged over the pod that the operator builds, whose container is named rondo. "
        + "Lists of named items merge by name. Kubernetes only.";
}
