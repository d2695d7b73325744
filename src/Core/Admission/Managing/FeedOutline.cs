using Rondo.Core.Network;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Core.Admission.Managing;

/// <summary>A <see cref="Feed"/> as the manager knows it, without its chunks.</summary>
internal sealed record FeedOutline(ulong Reservation, StreamOutline Stream, TimeSpan Zero, bool Cached = false)
{
    /// <inheritdoc cref="Feed.ScheduleId"/>
    public ulong ScheduleId { get; init; } = Reservation;

    public TimelineOutline Timeline => Stream.Timeline;

    /// <summary>Where in the timeline a viewer who keeps time is.</summary>
    public TimeSpan PositionAt(TimeSpan now) => Stream.From + ((now - Zero - Stream.Delay) * Stream.Rate);

    public Traffic TrafficTo(ViewerSession session) => Traffic.ToViewer(Stream, Zero + session.Lag, session.Site);

    public Feed ToFeed(PlacedTimeline placed) => new(Reservation, Stream.ToSchedule(placed), Zero, Cached) { ScheduleId = ScheduleId };
}
