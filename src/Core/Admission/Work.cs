namespace Rondo.Core.Admission;

/// <summary>The unit in which processor time is planned: bytes moved, and some more for each chunk whatever its size.</summary>
internal static class Work
{
    /// <summary>Asking for a chunk and answering take about as long as moving this many bytes.</summary>
    public const int PerChunk = 200_000;

    /// <summary>A second of a feed's upkeep, whatever it reads: its schedule, its leases and its part of the collector's work.</summary>
    public const int PerFeedSecond = 50_000;

    /// <summary>For each segment of a timeline that is built, with the reading of its playout vectors.</summary>
    public const int PerSegmentBuilt = 1000;

    /// <summary>
    /// Reads that wait for the processor go together, this often, and so wake each thread on their way once. On a busy host waking is a
    /// large part of their cost.
    /// </summary>
    public static readonly TimeSpan BatchPeriod = TimeSpan.FromMilliseconds(50);

    public static double Of(int bytes) => (double)bytes + PerChunk;
}
