using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Protocol;

namespace Rondo.Sidecar.Playback;

/// <summary>Converts feeds to and from their wire form, in which a time is an age so that clocks need not agree.</summary>
internal static class FeedRecords
{
    public static SeatRecord ToRecord(this Seat seat) =>
        new() { Viewer = seat.Viewer, Client = seat.Client, LagTicks = seat.Lag.Ticks };

    public static Seat ToSeat(this SeatRecord record) => new(record.Viewer, record.Client, TimeSpan.FromTicks(record.LagTicks));

    public static ScheduleRecord ToRecord(this StreamSchedule schedule) => new()
    {
        Showing = ShowingKey.Of(schedule.Showing).ToRecord(),
        Wide = schedule.Wide,
        FromTicks = schedule.From.Ticks,
        SkipTicks = schedule.Skip.Ticks,
        DelayTicks = schedule.Delay.Ticks,
    };

    public static async ValueTask<StreamSchedule> ToScheduleAsync(this ScheduleRecord record, ShowingCatalog catalog) => new(
        await catalog.GetAsync(ShowingKey.From(record.Showing)),
        record.Wide,
        TimeSpan.FromTicks(record.FromTicks),
        TimeSpan.FromTicks(record.SkipTicks),
        TimeSpan.FromTicks(record.DelayTicks));

    public static FeedRecord ToRecord(this Feed feed, IEnumerable<Seat> seats, TimeSpan now) => new()
    {
        Reservation = feed.Reservation,
        Schedule = feed.Schedule.ToRecord(),
        AgeTicks = (now - feed.Zero).Ticks,
        Cached = feed.Cached,
        Seats = { seats.Select(ToRecord) },
    };

    public static async ValueTask<SeatedFeed> ToFeedAsync(this FeedRecord record, ShowingCatalog catalog, TimeSpan now) => new(
        new(record.Reservation, await record.Schedule.ToScheduleAsync(catalog),
            now - TimeSpan.FromTicks(record.AgeTicks), record.Cached),
        [.. record.Seats.Select(ToSeat)]);
}
