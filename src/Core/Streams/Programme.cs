using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>A stored chunk at its place in a programme.</summary>
/// <param name="Start">When it plays, counted from the start of the programme.</param>
internal readonly record struct Segment(Title Title, Strand Strand, int Index, TimeSpan Start)
{
    public Chunk Chunk => Strand.Chunks[Index];

    public ChunkId Id => new(Title.Id, Strand.Id, Index);

    public TimeSpan Duration => Strand.ToTime(Chunk.Duration);

    public TimeSpan End => Start + Duration;
}

/// <summary>One playlist's worth of segments, in playing order. Tracks of one kind are alternatives.</summary>
/// <param name="Name">Unique in the programme and safe in a URL.</param>
internal sealed record Track(string Name, StrandKind Kind, IReadOnlyList<Segment> Segments);

/// <summary>What one stream plays. Playlists and reservations are both made from it, so they cannot disagree.</summary>
internal sealed record Programme(IReadOnlyList<Track> Tracks)
{
    public TimeSpan Duration => Tracks.Where(track => track.Kind != StrandKind.Text).Max(track => track.Segments[^1].End);

    public static Programme Whole(Title title) => new([.. title.Strands.Select(strand => WholeTrack(title, strand))]);

    private static Track WholeTrack(Title title, Strand strand) => new(
        $"{strand.Kind.ToString().ToLowerInvariant()}{strand.Id}",
        strand.Kind,
        [.. strand.Chunks.Select((chunk, index) => new Segment(title, strand, index, strand.ToTime(chunk.Start) - title.Origin))]);
}
