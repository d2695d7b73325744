using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Sessions;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes.Interface.Reading;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>
/// A feed on its owner: it reads by the schedule, whatever its viewers do, and holds each chunk until all have taken it.
/// </summary>
internal sealed class RunningFeed(Feed feed, ChunkTable chunks, SpareBuffers<HeldChunk> spare) : OwnedFeed(feed), IDisposable
{
    private readonly Dictionary<int, TrackBuffer> _tracks = [];

    /// <summary>The number of the last map that its timeline was checked against.</summary>
    public long CheckedAtMap { get; set; }

    /// <summary>Set while its timeline is being placed under a new map.</summary>
    public bool Relocating { get; set; }

    /// <summary>What the manager is told about it.</summary>
    public FeedOutline Outline => new(Feed.Reservation, StreamOutline.Of(Feed.Schedule), Feed.Zero, Feed.Cached);

    public void Advance(TimeSpan now, TimeSpan readAhead)
    {
        var tracks = Placed.Timeline.Tracks;
        for (var index = 0; index < tracks.Count; index++)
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

    public Delivery Take(Viewer viewer, int track, int position, TimeSpan now, TimeSpan readAhead)
    {
        var read = ReadOf(track, position);
        var held = chunks.Hold(read, early: read.Due > now + readAhead);
        var startsAt = Feed.Zero + Feed.Schedule.Delay;

        viewer.Ask(track, read.Segment, now);
        _tracks.GetValueOrDefault(track)?.Asked = held.Loaded;
        Advance(now, readAhead);
        var buffer = _tracks[track];
        if (Viewers.Count > 1 || now < JoinableUntil)
        {
            buffer.Share(position, held, read.Due);
        }

        // A player starts with its first chunk, so those due together with it must be here by then.
        var openingEnds = startsAt + StreamSchedule.Opening;
        Task[] opening = now < openingEnds ? [.. buffer.Pending(other => ReadOf(track, other).Due <= openingEnds)] : [];
        var playsAt = openingEnds + viewer.Session.Lag + read.Segment.Start - Feed.Schedule.From;
        return new(viewer, held, startsAt, opening, playsAt);
    }

    public void Dispose()
    {
        foreach (var buffer in _tracks.Values)
        {
            buffer.Dispose();
        }
    }

    private TrackBuffer AddBuffer(int track)
    {
        var buffer = new TrackBuffer(Placed.Timeline.Tracks[track], position => ReadOf(track, position), chunks, spare);
        _tracks.Add(track, buffer);
        return buffer;
    }

    private bool IsOnlyTrackOf(StrandKind kind) => Placed.Timeline.Tracks.Count(track => track.Kind == kind) == 1;

    /// <summary>Null when nobody reads the track. Where a player has a choice, nothing is read before it has chosen.</summary>
    private Wanted? WantedOf(int index, TimeSpan now, TimeSpan readAhead)
    {
        var kind = Placed.Timeline.Tracks[index].Kind;
        if (kind == StrandKind.Text)
        {
            return null;
        }

        var all = Feed.Schedule.Wide || IsOnlyTrackOf(kind);
        var slowest = TimeSpan.MaxValue;
        var fastest = TimeSpan.MinValue;
        var position = Feed.PositionAt(now);
        foreach (var viewer in Viewers.Values)
        {
            var cursor = viewer[kind];
            if (all || cursor.Track == index)
            {
                var lapsed = position - viewer.Session.Lag - StreamSchedule.Grace;
                slowest = TimeSpan.Min(slowest, TimeSpan.Max(cursor.Taken, lapsed));
                fastest = TimeSpan.Max(fastest, cursor.Taken);
            }
        }

        if (slowest == TimeSpan.MaxValue)
        {
            return null;
        }

        return new(now < JoinableUntil ? Feed.Schedule.From : slowest, fastest, now + readAhead);
    }

    private ChunkRead ReadOf(int track, int position)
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
}

/// <summary>A chunk on its way to an admitted viewer. Times are on the node's clock.</summary>
/// <param name="Opening">Other reads that must be answered first.</param>
/// <param name="PlaysAt">When a viewer who started as late as was promised needs the chunk.</param>
internal sealed record Delivery(Viewer Viewer, HeldChunk Chunk, TimeSpan NotBefore, Task[] Opening, TimeSpan PlaysAt);
