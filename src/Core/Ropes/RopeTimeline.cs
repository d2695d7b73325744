using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Ropes;

/// <summary>Turns a rope's lanes into tracks on one continuous timeline.</summary>
internal static class RopeTimeline
{
    /// <summary>The media time of a rope's start. Frames are decoded before they show, and media time cannot be negative.</summary>
    private static readonly TimeSpan Origin = TimeSpan.FromSeconds(10);

    public static Timeline Build(Rope rope)
    {
        var (lanes, edges) = RopeLanes.Arrange(rope);
        var tracks = new List<Track>();
        var labels = new HashSet<(StrandKind, string)>();
        foreach (var lane in lanes)
        {
            var label = lane.Name;
            for (var number = 2; labels.Contains((lane.Kind, label)); number++)
            {
                label = $"{lane.Name} {number}";
            }

            labels.Add((lane.Kind, label));
            var renditions = lane.Stretches.Max(stretch => stretch.Piece.Strands.Count);
            for (var rendition = 0; rendition < renditions; rendition++)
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
            var whole = new StrandSegments(stretch.Piece.Title, strand);

            // A blank stretch is made from the chunk at the nearer end of its piece.
            var beside = stretch.Start < stretch.Piece.Start
                ? stretch.Piece.Start
                : stretch.Piece.End - TimelineGaps.ShortestRemnant;
            var nearest = whole[TimelineClips.PositionAt(whole, beside - stretch.Piece.Zero)];
            for (var start = stretch.Start; start < stretch.End;)
            {
                if (start == edges[period + 1])
                {
                    period++;
                }

                var end = TimeSpan.Min(stretch.End, edges[period + 1]);
                var from = start - stretch.Piece.Zero;
                var to = end - stretch.Piece.Zero;
                var played = stretch.Blank ? TimelineGaps.Blanks(nearest, from, to) : TimelineGaps.Cover(whole, from, to);
                segments.AddRange(played.Select(segment => segment.MovedTo(segment.Start + stretch.Piece.Zero, period)));
                start = end;
            }
        }

        return [.. segments];
    }
}
