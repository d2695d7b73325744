namespace Rondo.Core.Admission.Disks.Policies;

/// <summary>
/// A schedule as the periodic policies model it: one block each period. The period is that of the large reads, and a block is
/// all that falls due within one, so a video chunk and the audio that goes with it count as one. Times are in seconds.
/// </summary>
internal readonly record struct StreamBlocks(double Period, double ReadsEach, double Max, double Mean, double Variance)
{
    /// <summary>
    /// The share of the usual spacing after which a read starts a new block. Deadlines are a little closer together at a
    /// stream's start, while it builds its lead.
    /// </summary>
    private const double Closest = 0.85;

    /// <summary>A schedule with fewer blocks than this is too short to be measured without its first.</summary>
    private const int MinBlocksToSkipOpening = 4;

    /// <summary>A read is large when it has at least this share of the typical size.</summary>
    private const double LargeShare = 0.25;

    /// <param name="schedule">At least one read.</param>
    /// <param name="lonePeriod">The period of a schedule with only one block.</param>
    public static StreamBlocks Of(BookedReads schedule, Func<int, double> cost, double lonePeriod)
    {
        var reads = schedule.InTime();
        var spacing = MedianSpacingOfLargeReads(reads);
        var costs = new List<double>();
        var starts = new List<int>();
        foreach (var read in reads)
        {
            if (starts.Count == 0 || read.DueMs - starts[^1] >= Closest * spacing)
            {
                costs.Add(0);
                starts.Add(read.DueMs);
            }

            costs[^1] += cost(read.Bytes);
        }

        var readsEach = (double)reads.Length / costs.Count;

        // The opening block holds the burst that fills the player, which is tested slot by slot instead.
        if (costs.Count >= MinBlocksToSkipOpening)
        {
            costs.RemoveAt(0);
            starts.RemoveAt(0);
        }

        var mean = costs.Average();
        var spanSeconds = (double)(starts[^1] - starts[0]) / TimeSpan.MillisecondsPerSecond;
        var period = starts.Count > 1 ? spanSeconds / (starts.Count - 1) : lonePeriod;
        return new(period, readsEach, costs.Max(), mean, costs.Average(block => (block - mean) * (block - mean)));
    }

    private static double MedianSpacingOfLargeReads(BookedRead[] reads)
    {
        // The mean size weighted by size, which small reads hardly move however many they are.
        var typical = reads.Sum(read => (double)read.Bytes * read.Bytes) / Math.Max(1, reads.Sum(read => (double)read.Bytes));
        int[] dues = [.. reads.Where(read => read.Bytes >= typical * LargeShare).Select(read => read.DueMs).Distinct()];
        int[] gaps = [.. dues.Zip(dues.Skip(1), (earlier, later) => later - earlier).Order()];
        return gaps.Length > 0 ? gaps[gaps.Length / 2] : double.PositiveInfinity;
    }
}
