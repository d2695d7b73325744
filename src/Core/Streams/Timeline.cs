using System.Runtime.CompilerServices;
using Rondo.Core.Layout;
using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>A stored chunk at its place in a timeline.</summary>
/// <param name="Start">When it plays, counted from the start of the timeline.</param>
internal readonly record struct Segment(Title Title, Strand Strand, int Index, TimeSpan Start)
{
    /// <summary>Cutting leaves slivers shorter than this only through rounding, so they are dropped.</summary>
    public static readonly TimeSpan Shortest = TimeSpan.FromMilliseconds(2);

    /// <summary>Time left off the start of the chunk. Time outside the chunk plays as silence or a still picture.</summary>
    public TimeSpan Skip { get; init; }

    /// <summary>Time left off the end of the chunk; negative to outlast it.</summary>
    public TimeSpan Cut { get; init; }

    /// <summary>Which run of unchanging strands it belongs to. All tracks change period at the same moment.</summary>
    public int Period { get; init; }

    /// <summary>How long before its start it begins to be decoded.</summary>
    public TimeSpan Lead { get; init; } = Strand.ToTime(Strand.ChunkAt(Index).Lead);

    public Chunk Chunk => Strand.ChunkAt(Index);

    /// <summary>Whether it is a chunk that a live title has yet to get.</summary>
    public bool IsForecast => Index >= Title.Growth?.Recorded;

    /// <summary>The stored chunk. In a trimmed title it has another number than <see cref="Index"/>.</summary>
    public ChunkId Id
    {
        get
        {
            var (strand, index) = Strand.Stored(Index);
            return new(Title.Id, strand, index);
        }
    }

    public TimeSpan Duration => Strand.ToTime(Chunk.Start + Chunk.Duration) - Strand.ToTime(Chunk.Start) - Skip - Cut;

    public TimeSpan End => Start + Duration;

    public TimeSpan DecodeStart => Start - Lead;

    /// <summary>
    /// It loses its lead: hls.js starts decoding a period where the last stopped showing, so a lead would open a gap.
    /// </summary>
    public Segment MovedTo(TimeSpan start, int period) => this with { Start = start, Period = period, Lead = TimeSpan.Zero };

    /// <summary>The part that plays between two moments, if any does.</summary>
    public Segment? Within(TimeSpan from, TimeSpan to)
    {
        var start = TimeSpan.Max(Start, from);
        var end = TimeSpan.Min(End, to);
        return end - start >= Shortest || (start == Start && end == End)
            ? this with { Start = start, Skip = Skip + (start - Start), Cut = Cut + (End - end) }
            : null;
    }
}

/// <summary>One playlist's worth of segments, in playing order. Tracks of one kind are alternatives.</summary>
/// <param name="Name">Unique in the timeline and safe in a URL.</param>
internal sealed record Track(string Name, StrandKind Kind, IReadOnlyList<Segment> Segments)
{
    /// <summary>A BCP 47 tag, or empty when unknown.</summary>
    public string Language { get; init; } = "";

    /// <summary>What a player's menu shows. Audio tracks with one label are the same sound in different codecs.</summary>
    public string Label { get; init; } = "";

    /// <summary>The first position that can be played. It moves on only in a live title.</summary>
    public int First => Segments is StrandSegments ? Segments[0].Strand.Forgotten.Count : 0;

    /// <summary>The segments from <see cref="First"/> on.</summary>
    public IEnumerable<Segment> Playable => Enumerable.Range(First, Segments.Count - First).Select(position => Segments[position]);

    /// <summary>From a segment's first decode time to the next one's. HLS players place segments by these.</summary>
    public TimeSpan DecodeDuration(int position) => position + 1 < Segments.Count
        ? Segments[position + 1].DecodeStart - Segments[position].DecodeStart
        : Segments[position].Duration;
}

/// <summary>What one stream plays. Playlists and reservations are both made from it, so they cannot disagree.</summary>
internal sealed record Timeline(IReadOnlyList<Track> Tracks)
{
    private static readonly ConditionalWeakTable<Title, Timeline> Wholes = [];

    /// <summary>The media time at which it starts. Segments whose stored times say otherwise are retimed when served.</summary>
    public TimeSpan Origin { get; init; }

    /// <summary>Where in the whole title or rope it starts.</summary>
    public TimeSpan From { get; init; }

    /// <summary>How many chunks on each segment is from the one before; negative when rewinding.</summary>
    public int Speed { get; init; } = 1;

    public TimeSpan Duration => Tracks.Where(track => track.Kind != StrandKind.Text).Max(track => track.Segments[^1].End);

    /// <summary>All of a title, shared by everyone who plays it.</summary>
    public static Timeline Whole(Title title) => Wholes.GetValue(
        title, static title => new([.. title.Strands.Select(strand => WholeTrack(title, strand))]) { Origin = title.Origin });

    /// <summary>What a request asks for out of a whole title or rope.</summary>
    /// <exception cref="PlaybackException">The request cannot be met.</exception>
    public Timeline For(PlaybackRequest request, Func<Title, StaggeredLayout> layoutOf)
    {
        var speed = TimelineSpeeds.Choose(this, request.Speed, layoutOf);
        var timed = speed == 1
            ? TimelineClips.Clip(this, request)
            : TimelineSpeeds.Skim(this, request, speed, layoutOf);
        return request.MaxBitrate is { } maxBitrate ? TimelineRates.Cap(timed, maxBitrate) : timed;
    }

    public IEnumerable<Track> TracksOf(StrandKind kind) => Tracks.Where(track => track.Kind == kind);

    private static Track WholeTrack(Title title, Strand strand)
    {
        var segments = TimelineGaps.Fill(new StrandSegments(title, strand), title.Duration);
        return new($"{strand.Kind.ToString().ToLowerInvariant()}{strand.Id}", strand.Kind, segments)
        {
            Language = strand.Language,
            Label = strand.Name,
        };
    }
}
