using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Sessions;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;

namespace Rondo.Simulation.Nodes;

/// <summary>A feed on its owner. It asks for each chunk one read-ahead before its deadline, or when a player does.</summary>
internal sealed class SimulatedFeed(Feed feed, OwnerNode owner) : OwnedFeed(feed)
{
    private static readonly Task<bool> Here = Task.FromResult(true);

    /// <summary>By step of the schedule.</summary>
    private readonly Task<bool>?[] _chunks = new Task<bool>?[feed.Schedule.Lanes.Count * feed.Schedule.Lanes.Max(lane => lane.Count)];

    /// <summary>For each lane, the first position that the schedule has not reached.</summary>
    private readonly int[] _next = new int[feed.Schedule.Lanes.Count];

    /// <summary>When it came to this owner, or last moved to other storage nodes.</summary>
    public TimeSpan PlacedAt { get; set; } = owner.Time.Now;

    public void Advance(TimeSpan readAhead)
    {
        var lanes = Feed.Schedule.Lanes;
        var now = owner.Time.Now;
        for (var index = 0; index < _next.Length; index++)
        {
            for (var lane = lanes[index]; _next[index] < lane.Count
                && DueOf(lane.Start(_next[index])) <= now + readAhead; _next[index]++)
            {
                var step = (_next[index] * _next.Length) + index;
                if (_chunks[step] is null && IsWanted(lane.Segment(_next[index]), now))
                {
                    _ = LoadAsync(step);
                }
            }
        }
    }

    /// <summary>Waits until a chunk may go to a player, and says whether it could be read.</summary>
    public async Task<bool> TakeAsync(Track track, int position)
    {
        var step = Feed.Schedule.StepOf(track, track.Segments[position]);
        var loading = LoadAsync(step);
        var startsAt = Feed.Zero + Feed.Schedule.Delay;
        var opening = owner.Time.Now < startsAt + StreamSchedule.Opening;
        await owner.Time.UntilAsync(startsAt);

        // A player starts with its first chunk, so those due together with it must be here by then.
        for (var other = step; opening && other < _chunks.Length && _chunks[other] is { } pending; other += _next.Length)
        {
            opening = DueOf(SegmentOf(other).Start) <= startsAt + StreamSchedule.Opening && await pending;
        }

        return await loading;
    }

    private TimeSpan DueOf(TimeSpan start) => Feed.Zero + Feed.Schedule.Due(start);

    private Segment SegmentOf(int step) => Feed.Schedule.Lanes[step % _next.Length].Segment(step / _next.Length);

    private bool IsWanted(Segment segment, TimeSpan now) => Viewers.Values.Any(viewer =>
        segment.End > viewer[segment.Strand.Kind].Taken
            && segment.End > Feed.PositionAt(now) - viewer.Session.Lag - StreamSchedule.Grace);

    private Task<bool> LoadAsync(int step)
    {
        if (_chunks[step] is null or { IsCompletedSuccessfully: true, Result: false })
        {
            var segment = SegmentOf(step);
            _chunks[step] = ReadAsync(
                segment, new(segment.Id, segment.Chunk.Length, ReadPurpose.Stream, DueOf(segment.Start), Feed.Reservation, step));
        }

        return _chunks[step]!;
    }

    private async Task<bool> ReadAsync(Segment segment, ChunkOrder order)
    {
        var read = await (Feed.Cached ? owner.Cache.ReadAsync(segment, order) : owner.ReadAsync(Placed, segment, order));

        // A finished read is let go, or a large crowd would keep millions of them.
        _chunks[order.Step] = read ? Here : null;
        return read;
    }
}
