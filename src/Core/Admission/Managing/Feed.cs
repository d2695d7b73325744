using Rondo.Core.Admission.Disks;
using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Managing;

/// <summary>One reservation: a schedule of reads that an interface node, its owner, runs for one viewer or a gang.</summary>
/// <param name="Zero">When the schedule began, on the holder's own clock.</param>
/// <param name="Cached">Whether the owner's cache serves it instead of the storage nodes.</param>
internal sealed record Feed(ulong Reservation, StreamSchedule Schedule, TimeSpan Zero, bool Cached = false)
{
    /// <summary>Where in the timeline a viewer who keeps time is.</summary>
    public TimeSpan PositionAt(TimeSpan now) => Schedule.From + now - Zero - Schedule.Delay;

    /// <summary>The same feed, with its chunks where another map has them.</summary>
    public Feed Of(PlacedTimeline placed) => this with { Schedule = Schedule with { Placed = placed } };

    /// <summary>
    /// What to tell a storage node that has forgotten the feed. One with nothing left to read still gets a booking, or it
    /// would report the feed as unknown for ever.
    /// </summary>
    public DiskRequest RestoreOn(string node, TimeSpan now, IReadOnlySet<string> failed, int failuresToTolerate) => new(
        Reservation,
        StorageDemands.Of(Schedule, now - Zero, failed, failuresToTolerate).GetValueOrDefault(node) ?? DiskDemand.Of([]),
        Precedence.Restored);
}

/// <summary>A viewer's place in a feed.</summary>
/// <param name="Lag">How far the viewer is behind the feed's schedule.</param>
internal sealed record ViewerSession(ulong Viewer, string Client, TimeSpan Lag = default);

/// <summary>A feed and its viewers, as its owner reports them.</summary>
internal sealed record FeedReport(Feed Feed, IReadOnlyList<ViewerSession> Sessions);
