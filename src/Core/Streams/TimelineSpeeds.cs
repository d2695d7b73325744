using Rondo.Core.Layout;
using Rondo.Core.Titles;
using static Rondo.Core.Streams.PlaybackRequest;

namespace Rondo.Core.Streams;

/// <summary>Trick play: every nth chunk of the picture, chosen so that the storage nodes stay evenly loaded.</summary>
internal static class TimelineSpeeds
{
    /// <summary>The speed nearest to the one asked for that loads the nodes evenly; of two as near, the slower.</summary>
    public static int Choose(Timeline whole, double asked, Func<Title, StaggeredLayout> layoutOf)
    {
        if (asked == 1)
        {
            return 1;
        }

        var video = whole.TracksOf(StrandKind.Video).FirstOrDefault()
            ?? throw new PlaybackException("speed needs a picture, and this object has only sound");
        var layouts = video.Segments
            .DistinctBy(segment => segment.Period)
            .Select(segment => layoutOf(segment.Title))
            .Distinct()
            .ToArray();
        return Enumerable.Range(1, StaggeredLayout.FastestSpeed)
            .Select(distance => asked < 0 ? -distance : distance)
            .OrderBy(distance => Math.Abs(distance - asked))
            .First(distance => layouts.All(layout => layout.IsSafe(distance)));
    }

    public static Timeline Skim(Timeline whole, PlaybackRequest request, int speed, Func<Title, StaggeredLayout> layoutOf)
    {
        var (early, late) = speed > 0 ? TimelineClips.Interval(whole, request) : RewindInterval(whole, request);
        var video = whole.TracksOf(StrandKind.Video).ToArray();
        var from = TimeSpan.Zero;
        var tracks = new List<Track>();
        foreach (var track in video)
        {
            var picked = Pick(track.Segments, early, late, speed, layoutOf);
            from = speed > 0 ? picked[0].Start : picked[0].End;
            tracks.Add(track with { Segments = Join(picked) });
        }

        return whole with { Tracks = tracks, From = from, Speed = speed };
    }

    private static (TimeSpan Early, TimeSpan Late) RewindInterval(Timeline whole, PlaybackRequest request)
    {
        var start = request.Start ?? whole.Duration;
        var end = request.End ?? TimeSpan.Zero;
        var early = TimeSpan.Min(start, end);
        var late = TimeSpan.Max(start, end);
        return early < late && early < whole.Duration
            ? (early, late)
            : throw new PlaybackException($"there is nothing to rewind between {Show(start)} and {Show(end)}");
    }

    private static List<Segment> Pick(
        IReadOnlyList<Segment> segments, TimeSpan early, TimeSpan late, int speed, Func<Title, StaggeredLayout> layoutOf)
    {
        var first = TimelineClips.PositionAt(segments, early);
        var last = TimelineClips.PositionAt(segments, late - TimeSpan.FromTicks(1));
        var step = speed > 0 ? 1 : -1;
        var start = speed > 0 ? first : last;
        var stop = speed > 0 ? last : first;
        var safeStart = SafeStart(segments, start, step, layoutOf(segments[start].Title).Nodes);

        var picked = new List<Segment>();
        var period = -1;
        var anchor = 0;
        for (var position = safeStart; picked.Count == 0 || (stop - position) * step >= 0; position += step)
        {
            var segment = segments[position];
            if (segment.Period != period)
            {
                // A rope's part may begin inside a cycle; its chunks are then counted from where that cycle begins.
                var nodes = layoutOf(segment.Title).Nodes;
                period = segment.Period;
                anchor = segment.Index - (segment.Index % nodes) + (speed > 0 ? 0 : nodes - 1);
            }

            // An interval too short to hold a chunk at this speed still plays one.
            var ending = (stop - position) * step <= 0 && picked.Count == 0;
            if (ending || (segment.Index - anchor) % speed == 0)
            {
                picked.Add(segment);
            }
        }

        return picked;
    }

    /// <summary>
    /// Play starts on the first chunk of a cycle and rewind on the last: the one just before, or else just after.
    /// </summary>
    private static int SafeStart(IReadOnlyList<Segment> segments, int position, int step, int nodes)
    {
        bool InPeriod(int at) => at >= 0 && at < segments.Count && segments[at].Period == segments[position].Period;
        foreach (var direction in (int[])[-step, step])
        {
            for (var at = position; InPeriod(at); at += direction)
            {
                if (segments[at].Index % nodes == (step > 0 ? 0 : nodes - 1))
                {
                    return at;
                }
            }
        }

        return position;
    }

    /// <summary>Lays the picked segments end to end, and numbers their periods from zero.</summary>
    private static Segment[] Join(List<Segment> picked)
    {
        var joined = new Segment[picked.Count];
        var clock = TimeSpan.Zero;
        var period = 0;
        for (var position = 0; position < joined.Length; position++)
        {
            if (position > 0 && picked[position].Period != picked[position - 1].Period)
            {
                period++;
            }

            joined[position] = picked[position].MovedTo(clock, period);
            clock = joined[position].End;
        }

        return joined;
    }
}
