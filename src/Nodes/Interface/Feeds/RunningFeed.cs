using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Runtime;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>
/// A feed on its owner: it reads by the schedule, whatever its viewers do, and holds each chunk until all have taken it.
/// </summary>
internal sealed class RunningFeed(Feed feed, ChunkTable chunks, SpareBuffers<HeldChunk> spare, NodeClock clock)
    : OwnedFeed(feed), IDisposable
{
    private readonly Dictionary<int, TrackBuffer> _tracks = [];

    /// <summary>The number of the last map that its timeline was checked against.</summary>
    public long CheckedAtMap { get; set; }

    /// <summary>Set while its timeline is being placed under a new map.</summary>
    public bool Relocating { get; set; }

    /// <summary>For a live title, when its forecast was last booked.</summary>
    public TimeSpan BookedAt { get; set; } = clock.Now;

    /// <summary>What the manager is told about it.</summary>
    public FeedOutline Outline => new(Feed.Reservation, StreamOutline.Of(Feed.Schedule), Feed.Zero, Feed.Cached)
    {
        ScheduleId = Feed.ScheduleId,
    };

    /// <summary>When the viewers' first chunks may be sent.</summary>
    public TimeSpan StartsAt => Feed.Zero + Feed.Schedule.Delay;

    /// <summary>The memory of the chunks that the schedule has reached and some viewer has yet to take.</summary>
    public long HeldBytes => _tracks.Values.Sum(track => track.HeldBytes);

    public bool IsShared(TimeSpan now) => Viewers.Count > 1 || now < JoinableUntil;

    public void Advance(TimeSpan now, TimeSpan readAhead)
    {
        for (var index = 0; index < Placed.Timeline.Tracks.Count; index++)
        {
            if (WantedOf(index, now, readAhead) is { } wanted)
            {
                (_tracks.GetValueOrDefault(index) ?? AddBuffer(index)).Advance(wanted);
            }
            else if (_tracks.Remove(index, out var unused))
            {
                unused.Dispose();
            }
        }
    }

    /// <summary>The read that is booked for a chunk of a reserved track.</summary>
    public ChunkRead ReadOf(int track, int position)
    {
        var schedule = Feed.Schedule;
        var chosen = Placed.Timeline.Tracks[track];
        var segment = chosen.Segments[position];
        return new(Placed, segment, Purpose.Stream, Feed.Zero + schedule.Due(segment.Start))
        {
            Reservation = Feed.Reservation,
            Step = schedule.StepOf(chosen, segment),
            ReservedOnStorage = !Feed.Cached,
        };
    }

    public bool HasIssued(Segment segment) => chunks.Has(segment.Id, Feed.Reservation);

    /// <summary>Issues a reserved read, in the turn of the viewer who would run dry first.</summary>
    /// <param name="early">Whether a player waits for a chunk that is not due for a long while.</param>
    public HeldChunk Hold(ChunkRead read, bool early) =>
        chunks.Hold(read with { Turn = Turns.ForFloor(DryAt(read.Segment), clock.Now, Placed.Ladder is not null) }, early);

    /// <summary>When the first of its viewers would run dry without a chunk.</summary>
    public TimeSpan DryAt(Segment segment) =>
        Viewers.Values.Min(viewer => (TimeSpan?)viewer.Pace.DryAt(segment.Start, clock.Now)) ?? clock.Now;

    /// <summary>Issues a read that has no reservation.</summary>
    public HeldChunk HoldUnreserved(ChunkRead read) => chunks.Hold(read);

    /// <summary>Notes that a player waits for a reserved read. If that is an early one, it is kept for the rest of a gang.</summary>
    public void NoteAwaited(int track, int position, HeldChunk held, TimeSpan now)
    {
        if (_tracks.TryGetValue(track, out var buffer))
        {
            buffer.Asked = held.Loaded;
            if (IsShared(now))
            {
                buffer.Share(position, held, held.Read.Due);
            }
        }
    }

    public void KeepForRetry(int track, HeldChunk held) => _tracks.GetValueOrDefault(track)?.KeepForRetry(held);

    /// <summary>A player starts with its first chunk, so those due together with it must be here by then.</summary>
    public Task[] OpeningReads(int track, TimeSpan now)
    {
        var openingEnds = StartsAt + StreamSchedule.Opening;
        return now < openingEnds ? [.. _tracks[track].Pending(position => ReadOf(track, position).Due <= openingEnds)] : [];
    }

    /// <summary>When a viewer who started as late as was promised needs a segment.</summary>
    public TimeSpan PlaysAt(Viewer viewer, Segment segment) =>
        StartsAt + StreamSchedule.Opening + viewer.Session.Lag + ((segment.Start - Feed.Schedule.From) / Feed.Schedule.Rate);

    /// <summary>When a viewer who started at once, and as far into its first chunk as it could, needs a segment.</summary>
    public TimeSpan NeededAt(Viewer viewer, Segment segment)
    {
        var schedule = Feed.Schedule;
        if (segment.Start <= schedule.From)
        {
            return StartsAt + StreamSchedule.Opening;
        }

        var skipped = schedule.Skip > TimeSpan.Zero ? schedule.Skip + StreamSchedule.Opening : TimeSpan.Zero;
        return StartsAt + viewer.Session.Lag + ((segment.Start - schedule.From - skipped) / schedule.Rate);
    }

    public void Dispose() => DropChunks();

    public override void DropChunks()
    {
        foreach (var buffer in _tracks.Values)
        {
            buffer.Dispose();
        }

        _tracks.Clear();
    }

    private TrackBuffer AddBuffer(int track)
    {
        var buffer = new TrackBuffer(() => Placed.Timeline.Tracks[track], position => ReadOf(track, position), Hold, spare);
        _tracks.Add(track, buffer);
        return buffer;
    }

    /// <summary>Null when nobody reads the track. Where a player has a choice, nothing is read before it has chosen.</summary>
    private Wanted? WantedOf(int index, TimeSpan now, TimeSpan readAhead)
    {
        if (!Placed.IsReserved(index))
        {
            return null;
        }

        var kind = Placed.Timeline.Tracks[index].Kind;
        var all = Feed.Schedule.Wide || !Placed.HasChoiceOf(kind);
        TimeSpan? slowest = null;
        TimeSpan? fastest = null;
        foreach (var viewer in Viewers.Values)
        {
            var cursor = viewer[kind];
            if ((all || cursor.Track == index) && !viewer.HasPaused(Feed, now))
            {
                var needs = TimeSpan.Max(cursor.Taken, viewer.EarliestIn(Feed, now));

                // The edge is booked once, so its chunks stay until they play, for those who join later.
                needs = Feed.IsAtEdge ? TimeSpan.Min(needs, viewer.PositionIn(Feed, now)) : needs;
                slowest = TimeSpan.Min(slowest ?? needs, needs);
                if (cursor.Prefetches)
                {
                    fastest = TimeSpan.Max(fastest ?? cursor.Taken, cursor.Taken);
                }
            }
        }

        if (now < JoinableUntil && (all || slowest is not null))
        {
            slowest = Feed.Schedule.From;
        }

        if (slowest is not { } needed)
        {
            return null;
        }

        // The chunks of a viewer who is a little behind lie in unreserved memory. With none left, its reads fall behind as well.
        var behind = (Feed.PositionAt(now - BufferedLag - StreamSchedule.Opening) - needed) / Feed.Schedule.Rate;
        var delay = spare.Room < 0 ? TimeSpan.Max(behind, TimeSpan.Zero) : TimeSpan.Zero;
        return new(needed, fastest, now + readAhead - delay);
    }
}
