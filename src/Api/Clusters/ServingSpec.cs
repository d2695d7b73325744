using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public sealed record ServingSpec
{
    [Description("Memory for chunks that are read ahead. Each stream reserves its share.")]
    [Bounds(1 << 20, 1e12)]
    public Quantity Buffer { get; init; } = Quantity.Parse("1Gi");
}
