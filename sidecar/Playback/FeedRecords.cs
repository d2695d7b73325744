using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Protocol;

namespace Rondo.Sidecar.Playback;

/// <summary>Converts feeds to and from their wire form, in which a time is an age so that clocks need not agree.</summary>
internal static class FeedRecords
{
    public static SessionRecord ToRecord(this ViewerSession session) =>
        new() { Viewer = session.Viewer, Client = session.Client, LagTicks = session.Lag.Ticks };

    public static ViewerSession ToSession(this SessionRecord record) => new(record.Viewer, record.Client, TimeSpan.FromTicks(record.LagTicks));

    public static ScheduleRecord ToRecord(this StreamSchedule schedule) => new()
    {
        Timeline = TimelineKey.Of(schedule.Placed).ToRecord(),
        Wide = schedule.Wide,
        FromTicks = schedule.From.Ticks,
        SkipTicks = schedule.Skip.Ticks,
        DelayTicks = schedule.Delay.Ticks,
    };

    public static async ValueTask<StreamSchedule> ToScheduleAsync(this ScheduleRecord record, TimelineCatalog catalog) => new(
        await catalog.GetAsync(TimelineKey.From(record.Timeline)),
        record.Wide,
        TimeSpan.FromTicks(record.FromTicks),
        TimeSpan.FromTicks(record.SkipTicks),
        TimeSpan.FromTicks(record.DelayTicks));

    public static FeedRecord ToRecord(this Feed feed, IEnumerable<ViewerSession> sessions, TimeSpan now) => new()
    {
        Reservation = feed.Reservation,
        Schedule = feed.Schedule.ToRecord(),
        AgeTicks = (now - feed.Zero).Ticks,
        Cached = feed.Cached,
        Sessions = { sessions.Select(ToRecord) },
    };

    public static async ValueTask<FeedReport> ToFeedAsync(this FeedRecord record, TimelineCatalog catalog, TimeSpan now) => new(
        new(record.Reservation, await record.Schedule.ToScheduleAsync(catalog),
            now - TimeSpan.FromTicks(record.AgeTicks), record.Cached),
        [.. record.Sessions.Select(ToSession)]);
}
