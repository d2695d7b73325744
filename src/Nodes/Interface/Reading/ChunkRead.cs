using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Protocol;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Nodes.Interface.Reading;

/// <summary>A chunk that is wanted, and what entitles it to disk time.</summary>
/// <param name="Due">On this node's clock.</param>
internal readonly record struct ChunkRead(PlacedTimeline Placed, Segment Segment, Purpose Purpose, TimeSpan Due)
{
    /// <summary>0 for a read from spare time.</summary>
    public ulong Reservation { get; init; }

    /// <summary>For a read from spare time, a reservation whose read with the same step it makes needless; 0 for none.</summary>
    public ulong Covers { get; init; }

    public int Step { get; init; }

    /// <summary>Whether a reserved read takes its place if it is slow, so that asking a second copy would only add load.</summary>
    public bool HasFallback { get; init; }

    /// <summary>As in <see cref="Turns"/>, on this node's clock. Left out, it is for somebody who waits with nothing in hand.</summary>
    public TimeSpan Turn { get; init; }

    /// <summary>When a player asked for it, so that its waits here and on the disk do not add up. Null when none has.</summary>
    public TimeSpan? AskedAt { get; init; }

    /// <summary>Whether the storage nodes hold the reservation, so that the cache's disk must not be charged.</summary>
    public bool ReservedOnStorage { get; init; }

    /// <summary>Whether it is for a viewer at the edge of a live title, where a storage node answers from its memory.</summary>
    public bool IsAtEdge => Reservation != 0 && !ReservedOnStorage && Segment.Title.Growth is not null;

    /// <summary>Whether waiting for another read of the same chunk gives away nothing that this one is owed.</summary>
    public bool CanWaitFor(ChunkRead other) => Reservation != 0 && !IsAtEdge
        ? Reservation == other.Reservation
        : other.Purpose == Purpose.Stream || other.Purpose == Purpose;

    public ReadRequest ToRequest(TimeSpan now) => new()
    {
        Id = Segment.Title.Id.ToRecord(),
        Strand = Segment.Id.Strand,
        Index = Segment.Id.Index,
        Purpose = Purpose,
        Reservation = Reservation,
        Covers = Covers,
        Step = Step,
        TurnMs = (long)(Turn - now).TotalMilliseconds,
        WaitedMs = (long)(now - (AskedAt ?? now)).TotalMilliseconds,
        DueMs = (long)(Due - now).TotalMilliseconds,
    };
}
