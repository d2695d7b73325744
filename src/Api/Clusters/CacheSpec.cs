using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public enum CachePolicy
{
    None,
    Disk,
    Memory,
}

public sealed record CacheSpec
{
    private static readonly TimeSpan DefaultGangWindow = TimeSpan.FromSeconds(10);

    [Description("Where interface nodes keep popular titles: nowhere, on their disk, or on their disk and in memory.")]
    public CachePolicy Policy { get; init; } = CachePolicy.Memory;

    [Description("The disk space for popular titles on each interface node.")]
    [Bounds(0, 1e15)]
    public Quantity Size { get; init; } = Quantity.Parse("10Gi");

    [Description("With policy Memory, the memory on each interface node for first chunks and recently read ones.")]
    [Bounds(0, 1e12)]
    public Quantity Memory { get; init; } = Quantity.Parse("256Mi");

    [Description("What an interface node's disk can do.")]
    public DiskSpec Disk { get; init; } = new();

    [Description("How many streams must start within the window to make a title popular. It stays so down to half as many.")]
    [Bounds(1, 100_000)]
    public int PopularStreams { get; init; } = 10;

    [Description("The window over which streams are counted.")]
    [Bounds(1, 86_400)]
    public Duration PopularWindow { get; init; } = Duration.FromSeconds(600);

    [Description("Viewers who start a title within this time share one reservation. Left out: 10s, or 0s with policy None.")]
    [Bounds(0, 300)]
    public Duration? GangWindow { get; init; }

    internal TimeSpan EffectiveGangWindow => GangWindow?.Value ?? (Policy == CachePolicy.None ? TimeSpan.Zero : DefaultGangWindow);
}
