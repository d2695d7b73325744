using Rondo.Core.Admission;
using Rondo.Core.Streams;

namespace Rondo.Core.Viewers;

/// <summary>One reservation: a schedule of reads that an interface node, its owner, runs for one viewer or a gang.</summary>
/// <param name="Zero">When the schedule began, on this node's clock.</param>
/// <param name="Cached">Whether the owner's cache serves it instead of the storage nodes.</param>
internal sealed record Feed(ulong Reservation, StreamSchedule Schedule, TimeSpan Zero, bool Cached = false)
{
    /// <summary>Changes when the feed is retimed or its chunks move. It tells a disk or the manager that its schedule is old.</summary>
    public ulong ScheduleId { get; init; } = Reservation;

    /// <summary>Whether it follows a live title's edge. All such feeds share the same few chunks, so none has buffers.</summary>
    public bool IsAtEdge => Cached && Schedule.Placed.Growth is not null;

    /// <summary>Where in the timeline a viewer who keeps time is.</summary>
    public TimeSpan PositionAt(TimeSpan now) => Schedule.From + ((now - Zero - Schedule.Delay) * Schedule.Rate);

    /// <summary>The same feed, with its chunks where another map has them.</summary>
    public Feed PlacedAs(PlacedTimeline placed) => this with { Schedule = Schedule with { Placed = placed }, ScheduleId = ScheduleId + 1 };

    /// <summary>What the rest of the feed asks of one storage node.</summary>
    public DiskDemand DemandOn(string node, TimeSpan now, IReadOnlySet<string> failed, int failuresToTolerate) =>
        StorageDemands.On(node, Schedule, now - Zero, failed, failuresToTolerate);
}

/// <summary>A viewer's place in a feed.</summary>
/// <param name="Client">The address that the stream counts against; empty when it has no limit.</param>
/// <param name="Lag">How far the viewer is behind the feed's schedule.</param>
internal sealed record ViewerSession(ulong Viewer, string Client, TimeSpan Lag = default)
{
    /// <summary>The site whose link it is behind; empty for none.</summary>
    public string Site { get; init; } = "";

    public Permit Permit { get; init; } = Permit.None;

    /// <summary>Set when the viewer has not jumped, and only its schedule has changed.</summary>
    public bool Continues { get; init; }

    /// <summary>What can be seen of the viewer, while it asks for nothing. Its owner sets this.</summary>
    public Presence? Silent { get; init; }
}
