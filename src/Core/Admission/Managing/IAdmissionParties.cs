using Rondo.Core.Admission.Disks;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Core.Admission.Managing;

/// <summary>A request to the storage nodes to book a feed. Each works out its own reads.</summary>
/// <param name="Replaces">A reservation that the test ignores and success ends; 0 for none.</param>
/// <param name="FailedNodes">Storage nodes that are down now, whose stand-in reads are therefore real.</param>
internal sealed record FeedBooking(FeedOutline Feed, Precedence Precedence, ulong Replaces, IReadOnlySet<string> FailedNodes)
{
    /// <summary>Says why the stream cannot play, if all the copies of one of its chunks are down.</summary>
    public Refusal? CheckReachable(PlacedTimeline placed)
    {
        var holders = Precedence == Precedence.Restored ? null : StorageDemands.Unreachable(Feed.Stream.ToSchedule(placed), FailedNodes);
        return holders is null ? null : Refusal.NoAnswer(holders);
    }

    /// <summary>What the booking asks of one disk. This walks every chunk.</summary>
    public DiskRequest ToDiskRequest(string node, PlacedTimeline placed, TimeSpan now, int failuresToTolerate)
    {
        var demand = Feed.ToFeed(placed).DemandOn(node, now, FailedNodes, failuresToTolerate);

        // Near the end of a title a node may have nothing left to read, and then has no reason to refuse.
        var asksNothing = demand.Reads.Count == 0 && demand.StandIns.Count == 0;
        return new(Feed.Reservation, demand, asksNothing ? Precedence.Restored : Precedence)
        {
            Replaces = Replaces,
            FailedNodes = FailedNodes,
            ScheduleId = Feed.ScheduleId,
        };
    }
}

/// <summary>The manager's clock and its calls to the other nodes. A node that does not answer counts as refusing.</summary>
internal interface IAdmissionParties
{
    TimeSpan Now { get; }

    IReadOnlySet<string> FailedStorage { get; }

    /// <summary>Never 0.</summary>
    ulong NewReservation();

    /// <summary>Fetches the chunks that an outline leaves out. Null when they cannot be had.</summary>
    Task<StreamSchedule?> LoadScheduleAsync(StreamOutline stream);

    Task<Refusal?> ReserveAsync(string storage, FeedBooking booking);

    /// <summary>May be lost, since the lease ends anyway.</summary>
    void Release(string storage, ulong reservation);

    /// <summary>Puts a viewer into a feed, which ends any other session that the viewer has on that owner.</summary>
    /// <param name="opens">Whether the feed, or its schedule, is new to the owner.</param>
    Task<Refusal?> AddSessionAsync(string owner, FeedOutline feed, bool opens, ViewerSession session, Precedence precedence);

    /// <summary>Ends a session, and says whether the owner answered.</summary>
    Task<bool> TryEndSessionAsync(string owner, ulong viewer);

    /// <summary>May be lost, since the session expires anyway.</summary>
    /// <param name="ifSilent">Whether a viewer who has come back meanwhile keeps it.</param>
    void EndSession(string owner, ulong viewer, bool ifSilent = false);
}
