using Rondo.Core.Streams;

namespace Rondo.Core.Viewers;

/// <summary>A new schedule for a viewer who plays on: the same timeline from its start, at another rate or further along.</summary>
/// <param name="Position">Where the viewer is taken to be now.</param>
internal sealed record ScheduleChange(double Rate, TimeSpan Position)
{
    /// <summary>How long ago the new schedule would have begun.</summary>
    public TimeSpan Age => Position / Rate;

    /// <summary>Null while the viewer's schedule fits it.</summary>
    public static ScheduleChange? For(Viewer viewer, Feed feed, TimeSpan now)
    {
        var rate = viewer.Pace.Rate;

        // A read whose deadline has passed is not booked, so the next chunk must still be due when the booking reaches the disks.
        var bookable = viewer.NextNeeded - ((StreamSchedule.Lead + StreamSchedule.Opening) * rate);
        var position = TimeSpan.Max(TimeSpan.Zero, TimeSpan.Min(viewer.Pace.PlayheadAt(now), bookable));

        // The schedule's lead covers a viewer who has gained less than that on it.
        var scheduled = TimeSpan.Max(feed.PositionAt(now), feed.Schedule.From) + feed.Schedule.Skip;
        var hasGained = position - scheduled > StreamSchedule.Lead * rate;
        return rate != feed.Schedule.Rate || hasGained ? new(rate, position) : null;
    }
}
