using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public sealed record AutoscalingSpec
{
    [Description("Scales interface nodes up and down, never below interface.replicas.")]
    public TierAutoscaling? Interface { get; init; }

    [Description("Scales storage nodes up from storage.replicas, and never down. It implies layout.rebalance Automatic.")]
    public TierAutoscaling? Storage { get; init; }

    [Description("How long reservations must stay above the target before nodes are added. Refusals do not wait for it.")]
    [Bounds(0, 3600)]
    public Duration ScaleUpAfter { get; init; } = Duration.FromSeconds(15);

    [Description("How long fewer interface nodes must have been enough before any are removed.")]
    [Bounds(5, 86400)]
    public Duration ScaleDownAfter { get; init; } = Duration.FromSeconds(300);
}

public sealed record TierAutoscaling
{
    [Description("The most nodes to scale to.")]
    [Bounds(1, 256)]
    public required int MaxReplicas { get; init; }

    [Description("The reserved share of the average node that scaling aims to stay under.")]
    [Bounds(0.1, 0.95)]
    public double TargetUtilization { get; init; } = 0.7;
}
