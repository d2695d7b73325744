using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Sessions;

/// <summary>A new schedule for a viewer who plays on: the same timeline from its start, at another rate or further along.</summary>
/// <param name="Position">Where the viewer is taken to be now. It errs ahead, so that no deadline comes too late.</param>
internal sealed record ScheduleChange(double Rate, TimeSpan Position)
{
    /// <summary>The schedule's lead covers a viewer who gains less than this on it.</summary>
    private static readonly TimeSpan MaxDrift = StreamSchedule.Lead;

    /// <summary>Leaves time for the booking to reach the disks, and for them to fit its first read in.</summary>
    private static readonly TimeSpan SoonestDeadline = StreamSchedule.Opening;

    /// <summary>How long ago the new schedule would have begun.</summary>
    public TimeSpan Age => Position / Rate;

    /// <summary>Null while the viewer's schedule fits it.</summary>
    /// <param name="maySpeedUp">Whether it should have the highest rate until it has been measured.</param>
    public static ScheduleChange? For(Viewer viewer, Feed feed, bool maySpeedUp, TimeSpan now)
    {
        var rate = viewer.Profile.WantedRate(assumed: maySpeedUp ? PlayRates.Max : feed.Schedule.Rate);
        if (rate != feed.Schedule.Rate)
        {
            return At(viewer.Profile.Playhead.At(now));
        }

        // A drift before the speed is known may be that speed, which is better followed once than twice.
        var drifted = viewer.Profile.MeasuredRate is not null && viewer.Drift > MaxDrift * rate;
        return drifted ? At(viewer.PositionIn(feed, now) + viewer.Drift) : null;

        ScheduleChange At(TimeSpan position)
        {
            // No player is beyond what it has fetched.
            var fetched = viewer.Reach - feed.Schedule.Placed.LongestSegment;

            // A read whose deadline has passed is not booked, so the next chunk must still be due in the future.
            var bookable = viewer.NextNeeded - ((StreamSchedule.Lead + SoonestDeadline) * rate);
            return new(rate, TimeSpan.Max(TimeSpan.Zero, TimeSpan.Min(position, TimeSpan.Min(fetched, bookable))));
        }
    }
}
