using System.Diagnostics;
using Microsoft.Win32.SafeHandles;
using Rondo.Core.Scheduling.Models;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Disks;

/// <summary>What a device was measured to do, less a margin, one read at a time.</summary>
/// <param name="Direct">Whether reads could bypass the page cache. If not, the figures may be the cache's.</param>
internal sealed record Calibration(long Bandwidth, long Iops, bool Direct)
{
    public const string ProbeFile = "calibration.probe";

    /// <summary>Admission needs the least that the disk will do, and a short run shows only what it typically does.</summary>
    public const double Trusted = 0.8;

    private const int IslandBytes = 1 << 20;
    private const int Islands = 16;
    private const long WidestSpan = 16L << 30;

    /// <summary>
    /// Writes islands of data across a wide, otherwise unwritten file, so that reading them makes a real disk seek.
    /// </summary>
    /// <param name="length">How long each of the two measurements reads for.</param>
    public static Calibration Measure(string folder, TimeSpan length, string probeName = ProbeFile)
    {
        using var buffer = BufferPool.Shared.Rent(IslandBytes);
        using var file = File.OpenHandle(
            Path.Combine(folder, probeName), FileMode.Create, FileAccess.ReadWrite, FileShare.None, FileOptions.DeleteOnClose);
        var span = Math.Clamp(Posix.FreeBytes(folder) / 8, Islands * IslandBytes, WidestSpan);
        var stride = Posix.TryPreallocate(file, 0, span) ? (span / Islands) & -IslandBytes : IslandBytes;
        for (var island = 0; island < Islands; island++)
        {
            Random.Shared.NextBytes(buffer.Memory.Span);
            RandomAccess.Write(file, buffer.Memory.Span, island * stride);
        }

        RandomAccess.FlushToDisk(file);
        Posix.DropCache(file);
        var direct = Posix.TryBypassCache(file);
        var small = SecondsPerRead(file, buffer.Memory.Span[..DiskModel.PageBytes], stride, length);
        var large = SecondsPerRead(file, buffer.Memory.Span, stride, length);

        // A large read pays for getting there too. Noise must not turn that correction into a bandwidth that was never seen.
        var transfer = Math.Max(large - small, large / 3);
        return new((long)(IslandBytes / transfer * Trusted), Math.Max(1, (long)(Trusted / small)), direct);
    }

    private static double SecondsPerRead(SafeFileHandle file, Span<byte> buffer, long stride, TimeSpan length)
    {
        const int MinReads = 8;
        using var processor = new ProcessorWait();
        var waited = processor.Total;
        var began = Stopwatch.GetTimestamp();
        var reads = 0;
        for (; reads < MinReads || Stopwatch.GetElapsedTime(began) < length; reads++)
        {
            // Seven islands on is never a neighbour, and comes back only after all the others.
            var within = Random.Shared.Next(IslandBytes / buffer.Length) * buffer.Length;
            RandomAccess.Read(file, buffer, (reads * 7L % Islands * stride) + within);
        }

        var elapsed = Stopwatch.GetElapsedTime(began);
        return Math.Max((elapsed - (processor.Total - waited)).TotalSeconds, elapsed.TotalSeconds / 100) / reads;
    }
}
