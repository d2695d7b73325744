using Rondo.Core.Scheduling;

namespace Rondo.Core.Admission.Disks.Policies;

/// <summary>Vin, Goyal and Goyal's deterministic test: every stream's heaviest round at once, at the worst access times.</summary>
internal sealed class WorstCasePolicy(DiskSettings settings) : DiskPolicy(settings)
{
    /// <summary>A schedule must last more than this many rounds to be measured without its opening.</summary>
    private const int MinRoundsToSkipOpening = 4;

    public override bool TestsEverySlot => false;

    public override (StreamLoad Load, double Period) Weigh(BookedReads schedule)
    {
        var reads = schedule.InTime();
        var roundMs = Round * TimeSpan.MillisecondsPerSecond;

        // The opening crowds its reads together once, and is tested slot by slot; counting it would charge it for ever.
        var from = 0;
        if (schedule.Seconds > MinRoundsToSkipOpening * Round)
        {
            from = Array.FindIndex(reads, read => read.DueMs >= reads[0].DueMs + (roundMs / 2));
        }

        var sum = 0.0;
        var peak = 0.0;
        for (int first = Math.Max(0, from), last = first; last < reads.Length; last++)
        {
            sum += Disk.WorstCost(reads[last].Bytes);
            while (reads[last].DueMs - reads[first].DueMs >= roundMs)
            {
                sum -= Disk.WorstCost(reads[first].Bytes);
                first++;
            }

            peak = Math.Max(peak, sum);
        }

        return (new(1, peak), double.PositiveInfinity);
    }

    public override bool Admits(StreamLoad total, double shortestPeriod, double share) => Disk.Sweep + total.Work <= Round * share;
}
