using System.Diagnostics;
using Microsoft.Win32.SafeHandles;
using Rondo.Core.Scheduling.Models;
using Rondo.Nodes.Storage.Rating;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Disks;

/// <summary>A device's rating, from a file that is written for the purpose.</summary>
/// <param name="Direct">Whether reads could bypass the page cache. If not, the figures may be the cache's.</param>
internal sealed record Calibration(long Bandwidth, long Iops, bool Direct, int Depth)
{
    public const string ProbeFile = "calibration.probe";

    private const int IslandBytes = 1 << 20;
    private const int LeastIslands = 16;

    /// <summary>Far more than a drive's cache holds.</summary>
    private const int MostIslands = 4096;
    private const long WidestSpan = 16L << 30;

    /// <summary>Writes islands of data across a wide, otherwise unwritten file, so that reading them makes a real disk seek.</summary>
    /// <param name="writeFor">For how long to go on writing after the first 16 MiB.</param>
    public static async Task<Calibration> MeasureAsync(string folder, TimeSpan writeFor, TimeSpan readFor, string probeName = ProbeFile)
    {
        using var file = File.OpenHandle(
            Path.Combine(folder, probeName), FileMode.Create, FileAccess.ReadWrite, FileShare.None, FileOptions.DeleteOnClose);
        using var threads = new BlockingThreads("rondo-probe", RatedDisk.MaxDepth);
        var direct = Posix.TryBypassCache(file);
        var islands = await threads.RunAsync(_ => WriteIslands(file, Posix.FreeBytes(folder), writeFor));
        var rating = await new DiskMeasurement(new(TimeProvider.System), bytes => threads.RunAsync(_ => Read(bytes)), readFor).RunAsync();
        return new(rating.Bandwidth, rating.Iops, direct, rating.Depth);

        int Read(int bytes)
        {
            using var buffer = BufferPool.Shared.Rent(bytes);
            var within = Random.Shared.Next(IslandBytes / bytes) * bytes;
            return RandomAccess.Read(file, buffer.Memory.Span, islands[Random.Shared.Next(islands.Length)] + within);
        }
    }

    /// <returns>Where each begins.</returns>
    private static long[] WriteIslands(SafeFileHandle file, long freeBytes, TimeSpan time)
    {
        var span = Math.Clamp(freeBytes / 8, LeastIslands * IslandBytes, WidestSpan);
        var count = (int)Math.Min(MostIslands, span / IslandBytes);
        var stride = Posix.TryPreallocate(file, 0, span) ? (span / count) & -IslandBytes : IslandBytes;
        long[] places = [.. Enumerable.Range(0, count).Select(island => island * stride)];
        Random.Shared.Shuffle(places);

        using var buffer = BufferPool.Shared.Rent(IslandBytes);
        var began = Stopwatch.GetTimestamp();
        var written = 0;
        for (; written < count && (written < LeastIslands || Stopwatch.GetElapsedTime(began) < time); written++)
        {
            // Storage that compresses or merges equal blocks must find nothing to save.
            Random.Shared.NextBytes(buffer.Memory.Span);
            RandomAccess.Write(file, buffer.Memory.Span, places[written]);
        }

        RandomAccess.FlushToDisk(file);
        Posix.DropCache(file);
        return places[..written];
    }
}
