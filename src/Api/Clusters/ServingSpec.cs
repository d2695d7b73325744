using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public sealed record ServingSpec
{
    [Description("Memory for chunks that are read ahead. Each stream reserves its share.")]
    [Bounds(1 << 20, 1e12)]
    public Quantity Buffer { get; init; } = Quantity.Parse("1Gi");

    [Description("Bytes a second that the node could send to viewers if requests cost nothing.")]
    [Bounds(1e4, 1e12)]
    public Quantity Bandwidth { get; init; } = Quantity.Parse("400M");

    [Description("Chunk requests a second that the node could answer if bytes cost nothing.")]
    [Bounds(1, 1e7)]
    public int Requests { get; init; } = 5000;
}
