using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public sealed record DiskSpec
{
    [Description("Bytes a second that one node can read. Measured at first start if left out.")]
    [Bounds(1e4, 1e12)]
    public Quantity? Bandwidth { get; init; }

    [Description("Reads a second that one node can do. Measured at first start if left out.")]
    [Bounds(1, 1e7)]
    public int? Iops { get; init; }
}
