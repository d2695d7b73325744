namespace Rondo.Core.Streams;

/// <summary>A <see cref="StreamSchedule"/> as the manager knows it: the same times, with an outline in place of the chunks.</summary>
/// <param name="OpeningRate">The bytes a second that the stream needs during its <see cref="OpeningPeriod"/>, in real time.</param>
internal sealed record StreamOutline(
    TimelineOutline Timeline,
    long OpeningRate,
    bool Wide = false,
    TimeSpan From = default,
    TimeSpan Skip = default,
    TimeSpan Delay = default,
    double Rate = 1)
{
    /// <summary>How long after its start a stream needs more than its peak rate, because its first chunks are due together.</summary>
    public static readonly TimeSpan OpeningPeriod = TimeSpan.FromSeconds(4);

    public bool AllowsGang => From == TimeSpan.Zero && (Wide || !Timeline.HasAlternatives);

    public static StreamOutline Of(StreamSchedule schedule) =>
        new(schedule.Placed.Outline, OpeningRateOf(schedule), schedule.Wide, schedule.From, schedule.Skip, schedule.Delay, schedule.Rate);

    public StreamSchedule ToSchedule(PlacedTimeline placed) => new(placed, Wide, From, Skip, Delay, Rate);

    /// <summary>The lowest rate that meets every deadline, if the peak rate follows it after the opening period.</summary>
    private static long OpeningRateOf(StreamSchedule schedule)
    {
        var peak = schedule.Placed.Outline.PeakRate;
        var period = OpeningPeriod.TotalSeconds;
        var horizon = OpeningPeriod + (2 * schedule.Placed.LongestSegment);
        double rate = peak;
        var bytes = 0L;
        foreach (var (read, _, _) in (schedule with { Wide = false, Delay = TimeSpan.Zero, Rate = 1 }).Reads())
        {
            if (read.Due > horizon)
            {
                break;
            }

            bytes += read.Bytes;
            var due = read.Due.TotalSeconds;
            var sentLater = peak * Math.Max(0, due - period);
            rate = Math.Max(rate, (bytes - sentLater) / Math.Min(due, period));
        }

        return (long)Math.Ceiling(rate);
    }
}
