using Rondo.Core.Titles;
using static Rondo.Core.Streams.PlaybackRequest;

namespace Rondo.Core.Streams;

/// <summary>Cuts an interval out of a timeline.</summary>
internal static class TimelineClips
{
    /// <summary>Starts at the keyframe chunk that holds <c>start</c>, and cuts every other track at that same moment.</summary>
    public static Timeline Clip(Timeline whole, PlaybackRequest request)
    {
        if (request is { Start: null, End: null })
        {
            return whole;
        }

        var (start, end) = Interval(whole, request);
        var from = start;
        if (whole.TracksOf(StrandKind.Video).FirstOrDefault()?.Segments is { } video && start < video[^1].End)
        {
            var position = PositionAt(video, start);
            from = position == 0 ? TimeSpan.Zero : video[position].Start;
        }

        var tracks = whole.Tracks.Select(track => Cut(track, from, end)).Where(track => track.Segments.Count > 0).ToArray();
        return tracks.Any(track => track.Kind != StrandKind.Text)
            ? whole with { Tracks = tracks, Origin = whole.Origin + from, From = from }
            : throw new PlaybackException($"nothing plays between {Show(start)} and {Show(end)}");
    }

    /// <summary>The interval of a request to play forward.</summary>
    public static (TimeSpan Start, TimeSpan End) Interval(Timeline whole, PlaybackRequest request)
    {
        var start = request.Start ?? TimeSpan.Zero;
        var duration = whole.Duration;
        if (start >= duration)
        {
            throw new PlaybackException($"start ({Show(start)}) is not before the end of the object, which lasts {Show(duration)}");
        }

        var end = request.End < duration ? request.End.Value : duration;
        return end > start ? (start, end) : throw new PlaybackException($"end ({Show(end)}) must be after start ({Show(start)})");
    }

    /// <summary>The position of the last segment that starts by a moment, or of the first when none does.</summary>
    public static int PositionAt(IReadOnlyList<Segment> segments, TimeSpan moment)
    {
        var low = 0;
        var high = segments.Count - 1;
        while (low < high)
        {
            var middle = (low + high + 1) / 2;
            if (segments[middle].Start <= moment)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }

    private static Track Cut(Track track, TimeSpan from, TimeSpan to) =>
        track with { Segments = new ClippedSegments(track.Segments, from, to) };
}
