using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public sealed record StorageSpec
{
    [Description("How many storage nodes to run.")]
    [Bounds(1, 256)]
    public int Replicas { get; init; } = 4;

    [Description("The space of each node.")]
    [Bounds(1 << 20, 1e15)]
    public Quantity Size { get; init; } = Quantity.Parse("100Gi");

    [Description("What each node's disk can do.")]
    public DiskSpec Disk { get; init; } = new();
}

public sealed record InterfaceSpec
{
    [Description("How many interface nodes to run. The scale subresource points here.")]
    [Bounds(1, 256)]
    public int Replicas { get; init; } = 2;

    [Description("Each node's read-ahead memory, and what it may spend on serving.")]
    public ServingSpec Serving { get; init; } = new();
}

public sealed record ManagerSpec
{
    [Description("How many managers to run. One is active and the rest stand by.")]
    [Bounds(1, 5)]
    public int Replicas { get; init; } = 1;
}
