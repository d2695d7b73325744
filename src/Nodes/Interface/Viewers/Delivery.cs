using Rondo.Core;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Runtime;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>
/// Gets one chunk for an admitted viewer. A rendition above the floor is read from spare time, in place of the reserved read. That
/// read is still issued when its time comes, so whatever else happens, the viewer has the floor by its deadline.
/// </summary>
internal sealed class Delivery : IDisposable
{
    /// <summary>On an idle disk both reads end within this, and the floor should not win merely by being smaller.</summary>
    private static readonly TimeSpan MinQualityWait = TimeSpan.FromMilliseconds(40);

    /// <summary>The higher rendition is given up this long before the player may need the chunk, since it takes longer to send.</summary>
    private static readonly TimeSpan SendingMargin = TimeSpan.FromMilliseconds(500);

    /// <summary>A read from idle time is given at least this long, or an idle disk would often read the chunk twice.</summary>
    private static readonly TimeSpan MinIdleWait = TimeSpan.FromSeconds(1);

    private readonly NodeContext _node;
    private readonly RunningFeed _feed;
    private readonly ChunkRead _reservedRead;
    private readonly int _position;
    private readonly List<HeldChunk> _held = [];
    private HeldChunk? _reserved;

    /// <param name="reservedTrack">The track that was asked for, or the floor if that is above it.</param>
    public Delivery(NodeContext node, RunningFeed feed, int reservedTrack, int position)
    {
        _node = node;
        _feed = feed;
        _position = position;
        _reservedRead = feed.ReadOf(reservedTrack, position) with { AskedAt = node.Now };
        ReservedTrack = reservedTrack;

        // The feed lets go of a chunk once the viewer has asked for it, so it is taken over here first.
        if (IsReleased)
        {
            HoldReserved();
        }
    }

    public int ReservedTrack { get; }

    public Segment Segment => _reservedRead.Segment;

    /// <summary>Whether the schedule has reached the reserved read.</summary>
    public bool IsReleased => ReleasedAt <= _node.Now;

    private TimeSpan ReleasedAt => _reservedRead.Due - _node.Spec.Admission.ReadAhead.Value;

    /// <summary>Issues the reserved read, unless that has been done.</summary>
    public HeldChunk HoldReserved()
    {
        if (_reserved is null)
        {
            _reserved = Keep(_feed.Hold(_reservedRead, early: !IsReleased));
            _feed.NoteAwaited(ReservedTrack, _position, _reserved, _node.Now);
        }

        return _reserved;
    }

    /// <summary>Reads a track with nothing to fall back on.</summary>
    public HeldChunk HoldExactly(int track, TimeSpan turn) =>
        track == ReservedTrack ? HoldReserved() : HoldUnreserved(track, Purpose.Stream, turn);

    /// <summary>Tries a track in time that no viewer wants, until some moment or until the schedule reaches the chunk.</summary>
    /// <returns>Null when it has not come by then.</returns>
    public async Task<HeldChunk?> TryIdleTimeAsync(int track, TimeSpan until, CancellationToken cancel)
    {
        var held = HoldUnreserved(track, Purpose.Spare);
        await WaitAsync(held, TimeSpan.Min(TimeSpan.Max(until, _node.Now + MinIdleWait), ReleasedAt), cancel);
        if (held.IsLoaded)
        {
            return held;
        }

        _held.Remove(held);
        held.Dispose();
        return null;
    }

    /// <summary>Gives a higher track if it comes in time, and otherwise the reserved one, which may still be on its way.</summary>
    public async Task<(int Track, HeldChunk Chunk)> TryHigherAsync(int track, TimeSpan neededAt, CancellationToken cancel)
    {
        var askedAt = _node.Now;
        var waitsUntil = askedAt + Turns.WaitForQuality(Segment.Duration / _feed.Feed.Schedule.Rate, _feed.DryAt(Segment) - askedAt);
        var higher = HoldUnreserved(track, Purpose.Stream);
        await WaitAsync(higher, TimeSpan.Min(waitsUntil, ReleasedAt), cancel);
        if (!higher.IsLoaded)
        {
            var floor = HoldReserved();
            await Task.WhenAny(higher.Loaded, floor.Loaded).WaitAsync(cancel);

            var latest = TimeSpan.Min(waitsUntil, TimeSpan.Min(_reservedRead.Due, neededAt - SendingMargin));
            await WaitAsync(higher, TimeSpan.Max(askedAt + MinQualityWait, latest), cancel);
        }

        return higher.IsLoaded ? (track, higher) : (ReservedTrack, HoldReserved());
    }

    /// <summary>Call this when the request ends with no chunk.</summary>
    public void KeepForRetry()
    {
        if (_reserved is not null)
        {
            _feed.KeepForRetry(ReservedTrack, _reserved);
        }
    }

    public void Dispose() => _held.ForEach(held => held.Dispose());

    /// <param name="turn">Given for a read that the reserved one cannot replace.</param>
    private HeldChunk HoldUnreserved(int track, Purpose purpose, TimeSpan? turn = null)
    {
        // In a gang the others may still need the reserved read.
        var covers = _reserved is null && !_feed.IsShared(_node.Now);
        var read = _reservedRead with
        {
            Segment = _feed.Placed.Timeline.Tracks[track].Segments[_position],
            Purpose = purpose,
            Due = _node.Now + StreamSchedule.Grace,
            Turn = turn ?? Turns.ForQuality(_feed.DryAt(Segment), _node.Now),
            Reservation = 0,
            HasFallback = turn is null,
            Covers = covers ? _reservedRead.Reservation : 0,
        };
        return Keep(_feed.HoldUnreserved(read));
    }

    private HeldChunk Keep(HeldChunk held)
    {
        _held.Add(held);
        return held;
    }

    /// <summary>Waits until a read has ended in any way, or until some moment.</summary>
    private async Task WaitAsync(HeldChunk held, TimeSpan until, CancellationToken cancel)
    {
        if (!held.Loaded.IsCompleted && until > _node.Now)
        {
            var timeIsUp = new TaskCompletionSource();
            using var timer = _node.Clock.After(until - _node.Now, () => timeIsUp.TrySetResult());
            await Task.WhenAny(held.Loaded, timeIsUp.Task).WaitAsync(cancel);
        }
    }
}
