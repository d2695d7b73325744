using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Ropes;

/// <summary>Turns a rope's lanes into tracks on one continuous timeline.</summary>
internal static class RopeProgramme
{
    /// <summary>Frames are decoded before they show, and media time cannot be negative.</summary>
    private static readonly TimeSpan Origin = TimeSpan.FromSeconds(10);

    /// <summary>A gap up to this long is padded within the segment beside it; a longer one gets segments of its own.</summary>
    private static readonly TimeSpan LongestPadding = TimeSpan.FromSeconds(1);

    /// <summary>A remnant of a chunk shorter than this is not worth a read, and padding takes its place.</summary>
    private static readonly TimeSpan ShortestRemnant = TimeSpan.FromMilliseconds(25);

    private static readonly TimeSpan LongestBlank = TimeSpan.FromSeconds(2);

    public static Programme Build(Rope rope)
    {
        var (lanes, edges) = RopeLanes.Arrange(rope);
        var tracks = new List<Track>();
        var labels = new HashSet<(StrandKind, string)>();
        foreach (var lane in lanes)
        {
            var label = lane.Name;
            for (var number = 2; !labels.Add((lane.Kind, label)); number++)
            {
                label = $"{lane.Name} {number}";
            }

            for (var rendition = 0; rendition < lane.Stretches.Max(stretch => stretch.Piece.Strands.Count); rendition++)
            {
                var name = $"{lane.Kind.ToString().ToLowerInvariant()}{tracks.Count}";
                tracks.Add(new(name, lane.Kind, Segments(lane, rendition, edges)) { Language = lane.Language, Label = label });
            }
        }

        return new(tracks) { Origin = Origin };
    }

    private static Segment[] Segments(RopeLane lane, int rendition, TimeSpan[] edges)
    {
        var segments = new List<Segment>();
        var period = 0;
        foreach (var stretch in lane.Stretches)
        {
            var strand = stretch.Piece.Strands[Math.Min(rendition, stretch.Piece.Strands.Count - 1)];
            var whole = Programme.Whole(stretch.Piece.Title).Tracks[strand.Id].Segments;
            var beside = stretch.Start < stretch.Piece.Start ? stretch.Piece.Start : stretch.Piece.End - ShortestRemnant;
            var nearest = whole[ProgrammeClips.PositionAt(whole, beside - stretch.Piece.Zero)];
            for (var start = stretch.Start; start < stretch.End;)
            {
                period += start == edges[period + 1] ? 1 : 0;
                var end = stretch.End < edges[period + 1] ? stretch.End : edges[period + 1];
                var (from, to) = (start - stretch.Piece.Zero, end - stretch.Piece.Zero);
                var played = stretch.Blank ? Blanks(nearest, from, to) : Play(whole, from, to);
                segments.AddRange(played.Select(segment => segment with { Start = segment.Start + stretch.Piece.Zero, Period = period }));
                start = end;
            }
        }

        return [.. segments];
    }

    /// <summary>Segments that cover an interval of a title exactly, though the strand may start later or end sooner.</summary>
    private static IEnumerable<Segment> Play(IReadOnlyList<Segment> whole, TimeSpan from, TimeSpan to)
    {
        var (first, last) = (ProgrammeClips.PositionAt(whole, from), ProgrammeClips.PositionAt(whole, to));
        var kept = Enumerable.Range(first, last - first + 1).Select(position => whole[position].Within(from, to)).OfType<Segment>().ToList();
        kept.RemoveAll(segment => segment.Duration < ShortestRemnant && (segment.Skip > TimeSpan.Zero || segment.Cut > TimeSpan.Zero));
        if (kept.Count == 0)
        {
            return Blanks(whole[first], from, to);
        }

        var isText = kept[0].Strand.Kind == StrandKind.Text;
        if (kept[0].Start - from is var early && (early <= LongestPadding || isText))
        {
            kept[0] = kept[0] with { Start = from, Skip = kept[0].Skip - early };
        }

        if (to - kept[^1].End is var late && (late <= LongestPadding || isText))
        {
            kept[^1] = kept[^1] with { Cut = kept[^1].Cut - late };
        }

        return [.. Blanks(whole[first], from, kept[0].Start), .. kept, .. Blanks(whole[last], kept[^1].End, to)];
    }

    /// <summary>Segments that skip all of a chunk, and so play its first frame, silence or no subtitles.</summary>
    private static IEnumerable<Segment> Blanks(Segment chunk, TimeSpan from, TimeSpan to)
    {
        var count = to <= from ? 0 : chunk.Strand.Kind == StrandKind.Text ? 1 : (int)Math.Ceiling((to - from) / LongestBlank);
        TimeSpan Edge(int index) => from + TimeSpan.FromTicks((to - from).Ticks * index / count);
        return Enumerable.Range(0, count).Select(index => chunk with { Start = Edge(index), Skip = chunk.Duration, Cut = Edge(index) - Edge(index + 1) });
    }
}
