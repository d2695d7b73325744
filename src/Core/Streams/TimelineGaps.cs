using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>Fills time that a strand does not cover. A player waits until every track has something to play.</summary>
internal static class TimelineGaps
{
    /// <summary>A remnant of a chunk shorter than this is not worth a read, and padding takes its place.</summary>
    public static readonly TimeSpan ShortestRemnant = TimeSpan.FromMilliseconds(25);

    /// <summary>A gap up to this long is padded within the segment beside it; a longer one gets segments of its own.</summary>
    private static readonly TimeSpan MaxPadding = TimeSpan.FromSeconds(1);

    /// <summary>The longest segment of silence or still picture.</summary>
    private static readonly TimeSpan MaxBlank = TimeSpan.FromSeconds(2);

    /// <summary>Players step over a gap this short at either end of a title.</summary>
    private static readonly TimeSpan Unnoticed = TimeSpan.FromMilliseconds(250);

    /// <summary>A picture that ends no more than this before its sound holds its last frame, which adds no frames.</summary>
    private static readonly TimeSpan MaxHold = TimeSpan.FromSeconds(10);

    /// <summary>Makes a strand last as long as its title, where it falls noticeably short.</summary>
    /// <param name="chunks">A strand's chunks at their own times.</param>
    public static IReadOnlyList<Segment> Fill(StrandSegments chunks, TimeSpan duration)
    {
        var last = chunks[^1];
        var missing = duration - last.End;
        return last.Strand switch
        {
            { IsAac: true } when chunks[0].Start > Unnoticed || missing > Unnoticed => Cover(chunks, TimeSpan.Zero, duration),
            { Kind: StrandKind.Video } when missing > MaxHold => [.. chunks, .. Blanks(last, last.End, duration)],
            { Kind: StrandKind.Video } when missing > Unnoticed => [.. chunks.SkipLast(1), last with { Cut = -missing }],
            _ => chunks,
        };
    }

    /// <summary>Segments that cover an interval of a title exactly, though the strand may start later or end sooner.</summary>
    /// <param name="chunks">A strand's chunks at their own times.</param>
    public static Segment[] Cover(IReadOnlyList<Segment> chunks, TimeSpan from, TimeSpan to)
    {
        var first = TimelineClips.PositionAt(chunks, from);
        var last = TimelineClips.PositionAt(chunks, to);
        var kept = Enumerable.Range(first, last - first + 1)
            .Select(position => chunks[position].Within(from, to))
            .OfType<Segment>()
            .Where(segment => segment.Duration >= ShortestRemnant || segment.Skip + segment.Cut == TimeSpan.Zero)
            .ToArray();
        if (kept.Length == 0)
        {
            return [.. Blanks(chunks[first], from, to)];
        }

        var isText = kept[0].Strand.Kind == StrandKind.Text;
        var early = kept[0].Start - from;
        if (early <= MaxPadding || isText)
        {
            kept[0] = kept[0] with { Start = from, Skip = kept[0].Skip - early };
        }

        var late = to - kept[^1].End;
        if (late <= MaxPadding || isText)
        {
            kept[^1] = kept[^1] with { Cut = kept[^1].Cut - late };
        }

        return [.. Blanks(chunks[first], from, kept[0].Start), .. kept, .. Blanks(chunks[last], kept[^1].End, to)];
    }

    /// <summary>Segments that skip all of a chunk, and so play its first frame, silence or no subtitles.</summary>
    public static IEnumerable<Segment> Blanks(Segment chunk, TimeSpan from, TimeSpan to)
    {
        if (to <= from)
        {
            return [];
        }

        var count = chunk.Strand.Kind == StrandKind.Text ? 1 : (int)Math.Ceiling((to - from) / MaxBlank);
        TimeSpan Edge(int index) => from + TimeSpan.FromTicks((long)((Int128)(to - from).Ticks * index / count));
        return Enumerable.Range(0, count)
            .Select(index => chunk with { Start = Edge(index), Skip = chunk.Duration, Cut = Edge(index) - Edge(index + 1) });
    }
}
