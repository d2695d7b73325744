using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>
/// The part of a timeline that is on the air at one moment, be it live or a premiere. When the timeline repeats, times and the
/// numbers of segments count on through its laps.
/// </summary>
/// <param name="Edge">Nothing that ends after this has been aired.</param>
/// <param name="Window">How far back from the edge playlists reach.</param>
internal sealed record Airing(DateTimeOffset Began, TimeSpan Edge, TimeSpan Window)
{
    /// <summary>A player starts this many segments before the edge (RFC 8216, 6.3.3).</summary>
    public const int SegmentsBehind = 3;

    /// <summary>A segment is still served for this long after it has left the playlists.</summary>
    public static readonly TimeSpan Afterlife = TimeSpan.FromSeconds(30);

    /// <summary>A premiere's edge moves in steps, so that its viewers share their playlists.</summary>
    public static readonly TimeSpan Step = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan ShortestChannelWindow = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestChannelWindow = TimeSpan.FromHours(4);

    /// <inheritdoc cref="Growth.Epoch"/>
    public DateTimeOffset Epoch { get; init; } = Began;

    public bool HasEnded { get; init; }

    public bool Repeats { get; init; }

    public static Airing OfPremiere(DateTimeOffset at, bool repeats, TimeSpan duration, DateTimeOffset now)
    {
        var edge = Step * Math.Floor((now - at) / Step);
        return repeats
            ? new(at, edge, TimeSpan.Min(TimeSpan.Max(duration, ShortestChannelWindow), LongestChannelWindow)) { Repeats = true }
            : new(at, TimeSpan.Min(edge, duration), duration) { HasEnded = edge >= duration };
    }

    /// <summary>Whether a player could start its full distance behind the edge. From any nearer it would stall.</summary>
    public bool HasBegun(Timeline timeline) => Edge > TimeSpan.Zero
        && timeline.Tracks.All(track => track.Kind == StrandKind.Text || HasEnded || Listed(timeline, track).End >= SegmentsBehind);

    /// <summary>The number of a track's first segment in the window, and that after its last.</summary>
    public (long First, long End) Listed(Timeline timeline, Track track)
    {
        var end = track.Segments[0].Title.Growth?.Recorded ?? (HasEnded ? track.Segments.Count : EndedBy(Edge, timeline, track));
        return (Math.Min(EndedBy(Edge - Window, timeline, track), Math.Max(0, end - SegmentsBehind)), end);
    }

    public bool MayServe(Segment segment) => HasEnded
        || (segment.Title.Growth is null ? segment.End <= Edge : !segment.IsForecast && segment.End >= Edge - Window - Afterlife);

    /// <summary>Where in the timeline a newcomer is expected to start.</summary>
    public TimeSpan JoinAt(Timeline timeline)
    {
        var track = timeline.Tracks[0];
        var (first, end) = Listed(timeline, track);
        var position = (int)(Math.Max(first, end - SegmentsBehind) % track.Segments.Count);
        return position == 0 ? TimeSpan.Zero : track.Segments[position].Start;
    }

    /// <summary>How many of a track's segments have ended by a time.</summary>
    private long EndedBy(TimeSpan time, Timeline timeline, Track track)
    {
        var laps = Repeats && time > TimeSpan.Zero ? time.Ticks / timeline.Duration.Ticks : 0;
        var within = time - TimeSpan.FromTicks(laps * timeline.Duration.Ticks);
        var position = TimelineClips.PositionAt(track.Segments, within);
        return (laps * track.Segments.Count) + position + (track.Segments[position].End <= within ? 1 : 0);
    }
}
