namespace Rondo.Core.Scheduling.Models;

/// <summary>A run of bytes on a disk.</summary>
internal interface IExtent
{
    long Address { get; }

    int Bytes { get; }
}

internal readonly record struct Extent(long Address, int Bytes) : IExtent;

internal static class Extents
{
    /// <summary>Where reading the extent leaves the head.</summary>
    public static long End<T>(this T extent)
        where T : IExtent => extent.Address + DiskModel.Aligned(extent.Bytes);
}
