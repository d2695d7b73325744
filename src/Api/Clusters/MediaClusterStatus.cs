using System.ComponentModel;
using k8s.Models;

namespace Rondo.Api.Clusters;

public sealed record MediaClusterStatus
{
    [Description("The generation of the spec that this status describes.")]
    public long ObservedGeneration { get; init; }

    [Description("Ready is true when the cluster can admit viewers.")]
    public IReadOnlyList<V1Condition> Conditions { get; init; } = [];
}
