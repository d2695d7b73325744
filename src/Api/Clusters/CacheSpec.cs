using System.ComponentModel;

namespace Rondo.Api.Clusters;

public enum CachePolicy
{
    None,
    Disk,
    Memory,
}

public sealed record CacheSpec
{
    [Description("Where interface nodes keep popular titles: nowhere, on their disk, or on their disk and in memory.")]
    public CachePolicy Policy { get; init; } = CachePolicy.Memory;
}
