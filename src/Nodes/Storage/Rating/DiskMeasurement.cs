using System.Runtime.CompilerServices;
using Rondo.Core.Scheduling.Models;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Storage.Rating;

/// <summary>Rates a device by reading it at random, with more and more reads under way for as long as that pays.</summary>
/// <param name="read">Reads so many bytes at a random place.</param>
/// <param name="length">About how long the whole measurement takes on a device that is not very slow.</param>
internal sealed class DiskMeasurement(NodeClock clock, Func<int, Task> read, TimeSpan length)
{
    /// <summary>About a chunk.</summary>
    public const int LargeBytes = 512 << 10;

    /// <summary>Admission needs the least that the disk will do, and a short run shows only what it typically does.</summary>
    public const double Trusted = 0.85;

    public static readonly TimeSpan UsualLength = TimeSpan.FromSeconds(1);

    private const double WorthwhileGain = 1.15;

    /// <summary>The most that one step in depth is expected to multiply the rate by.</summary>
    private const double GreatestGain = 2;

    /// <summary>A deeper queue is no use if reads then take longer than this, since a due read would wait behind them.</summary>
    private const double MaxLatencySeconds = 0.25;

    /// <summary>Of the whole length, for the trial of one depth, and for the run that counts.</summary>
    private const double TrialShare = 0.08;
    private const double FinalShare = 0.25;

    /// <summary>A throttle lets reads through in batches, so a trial must span more than one, and the run that counts several.</summary>
    private const int TrialReads = 16;
    private const int FinalReads = 24;

    /// <summary>The least part of a large read that is put down to its bytes, so that noise cannot make up a bandwidth.</summary>
    private const double LeastTransferShare = 0.1;

    /// <summary>A device that gains from 16 is an array or a network volume, and an array's last tenth takes a very deep queue.</summary>
    private static readonly int[] Depths = [1, 4, 16, RatedDisk.MaxDepth];

    public async Task<DiskRating> RunAsync()
    {
        var (depth, large) = await FindBestAsync(LargeBytes, fromDepth: 1);
        var (_, small) = await FindBestAsync(DiskModel.PageBytes, depth);
        var model = new RatedDisk(LargeBytes * large, small);

        // Without caps a large read pays for its seek too.
        var transfer = model.IsCapped ? 1 / large : Math.Max((1 / large) - (1 / small), LeastTransferShare / large);
        return new DiskRating((long)(LargeBytes / transfer), (long)Math.Ceiling(small), depth).Times(Trusted);
    }

    /// <returns>Also the reads a second. They are measured last, when the trials have used up any short burst allowance.</returns>
    private async Task<(int Depth, double Rate)> FindBestAsync(int bytes, int fromDepth)
    {
        var depth = fromDepth;
        var best = await RateAsync(bytes, depth, length * TrialShare, TrialReads);
        foreach (var deeper in Depths.Where(next => next > fromDepth))
        {
            // On a slow device the trial itself would hold up viewers' reads for seconds.
            if (deeper / (GreatestGain * best) > MaxLatencySeconds)
            {
                break;
            }

            var rate = await RateAsync(bytes, deeper, length * TrialShare, TrialReads);
            if (rate < WorthwhileGain * best || deeper / rate > MaxLatencySeconds)
            {
                break;
            }

            depth = deeper;
            best = rate;
        }

        return (depth, await RateAsync(bytes, depth, length * FinalShare, FinalReads));
    }

    /// <summary>The reads that end after the first reader has stopped do not count, since the device is then no longer full.</summary>
    private async Task<double> RateAsync(int bytes, int depth, TimeSpan time, int leastReads)
    {
        var began = clock.Now;
        var reads = 0;
        StrongBox<double>? rate = null;
        await Task.WhenAll(Enumerable.Range(0, depth).Select(_ => KeepReadingAsync()));
        return rate!.Value;

        async Task KeepReadingAsync()
        {
            while (Volatile.Read(ref rate) is null)
            {
                await read(bytes);
                var done = Interlocked.Increment(ref reads);
                var elapsed = clock.Now - began;
                if (done >= Math.Max(leastReads, 2 * depth) && elapsed >= time)
                {
                    Interlocked.CompareExchange(ref rate, new(done / elapsed.TotalSeconds), null);
                }
            }
        }
    }
}
