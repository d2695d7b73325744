namespace Rondo.Core.Admission.Disks.Policies;

/// <summary>
/// A schedule seen as the papers see a stream: one block each period. The period is that of the large reads, and a block is
/// all that falls due within one, so a video chunk and the audio that goes with it count as one. Times are in seconds.
/// </summary>
internal readonly record struct StreamBlocks(double Period, double ReadsEach, double Most, double Mean, double Variance)
{
    /// <summary>Deadlines are a little closer together at a stream's start, while it builds its lead.</summary>
    private const double Closest = 0.85;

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
        if (costs.Count > 3)
        {
            costs.RemoveAt(0);
            starts.RemoveAt(0);
        }

        var mean = costs.Average();
        var period = starts.Count > 1 ? (starts[^1] - starts[0]) / 1000.0 / (starts.Count - 1) : lonePeriod;
        return new(period, readsEach, costs.Max(), mean, costs.Average(block => (block - mean) * (block - mean)));
    }

    private static double MedianSpacingOfLargeReads(BookedRead[] reads)
    {
        // The size of the read in which a random byte comes: small reads hardly move it, however many they are.
        var typical = reads.Sum(read => (double)read.Bytes * read.Bytes) / Math.Max(1, reads.Sum(read => (double)read.Bytes));
        int[] dues = [.. reads.Where(read => read.Bytes >= typical / 4).Select(read => read.DueMs).Distinct()];
        int[] gaps = [.. dues.Zip(dues.Skip(1), (earlier, later) => later - earlier).Order()];
        return gaps.Length > 0 ? gaps[gaps.Length / 2] : double.PositiveInfinity;
    }
}
