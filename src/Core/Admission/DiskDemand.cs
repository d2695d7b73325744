namespace Rondo.Core.Admission;

/// <summary>One read that a stream will ask for.</summary>
/// <param name="Step">Its number in the stream's schedule, which the read quotes when it comes.</param>
/// <param name="Due">Counted from the moment of booking.</param>
/// <param name="Plays">How long the chunk plays.</param>
internal readonly record struct PlannedRead(int Step, TimeSpan Due, int Bytes, TimeSpan Plays);

/// <summary>What one stream asks of one disk. Reads are in order of deadline.</summary>
/// <param name="StandIns">For each other node, the reads that come here only if that node fails.</param>
/// <param name="OnTimeFraction">The share of frames that must be on time; 1 for a Guaranteed stream.</param>
internal sealed record DiskDemand(
    IReadOnlyList<PlannedRead> Reads,
    IReadOnlyDictionary<string, IReadOnlyList<PlannedRead>> StandIns,
    double OnTimeFraction)
{
    /// <summary>For a disk that stands in for no other.</summary>
    public static DiskDemand Of(IReadOnlyList<PlannedRead> reads, double onTimeFraction = 1) =>
        new(reads, new Dictionary<string, IReadOnlyList<PlannedRead>>(), onTimeFraction);
}
