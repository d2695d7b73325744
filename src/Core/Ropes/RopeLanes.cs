using Rondo.Core.Titles;

namespace Rondo.Core.Ropes;

/// <summary>A stretch of one track of a rope.</summary>
/// <param name="Blank">Nothing plays, and the piece only lends its format to silence, a still picture or empty subtitles.</param>
internal readonly record struct RopeStretch(RopePiece Piece, TimeSpan Start, TimeSpan End, bool Blank = false);

/// <summary>One thing that a viewer can choose, from the start of a rope to its end with no gap.</summary>
internal sealed record RopeLane(StrandKind Kind, string Language, string Name, IReadOnlyList<RopeStretch> Stretches);

/// <summary>Arranges a rope's pieces as players need them: the same choices throughout, which all change format together.</summary>
internal static class RopeLanes
{
    /// <summary>Changes closer than this are made one, because players stumble on a period of a few frames.</summary>
    public static readonly TimeSpan Tolerance = TimeSpan.FromMilliseconds(100);

    /// <returns>The lanes, and the moments at which periods start, followed by the end.</returns>
    public static (RopeLane[] Lanes, TimeSpan[] Edges) Arrange(Rope rope)
    {
        RopePiece[] Of(StrandKind kind) => [.. rope.Pieces.Where(piece => piece.Kind == kind && piece.Start < rope.Duration)];
        RopeLane[] picture = Of(StrandKind.Video) is { Length: > 0 } video
            ? [new(StrandKind.Video, "", "", Cover(video, rope.Duration))]
            : [];
        RopeLane[] lanes =
            [.. picture, .. Choices(Of(StrandKind.Audio), rope.Duration), .. Choices(Of(StrandKind.Text), rope.Duration)];

        // The picture comes first, so its cuts stay exactly where they were asked for.
        var edges = new List<TimeSpan> { TimeSpan.Zero, rope.Duration };
        foreach (var change in lanes.SelectMany(Changes))
        {
            if (Nearest(edges, change) is null)
            {
                edges.Insert(~edges.BinarySearch(change), change);
            }
        }

        TimeSpan Snap(TimeSpan moment) => Nearest(edges, moment) ?? moment;
        RopeStretch[] Snapped(RopeLane lane) => [.. lane.Stretches
            .Select(stretch => stretch with { Start = Snap(stretch.Start), End = Snap(stretch.End) })
            .Where(stretch => stretch.End > stretch.Start)];
        return ([.. lanes.Select(lane => lane with { Stretches = Snapped(lane) })], [.. edges]);
    }

    /// <summary>The edge nearest to a moment, or null when none is within the tolerance.</summary>
    private static TimeSpan? Nearest(List<TimeSpan> edges, TimeSpan moment)
    {
        var found = edges.BinarySearch(moment);
        if (found >= 0)
        {
            return moment;
        }

        var after = edges[~found];
        var before = edges[~found - 1];
        var nearest = after - moment < moment - before ? after : before;
        return (nearest - moment).Duration() < Tolerance ? nearest : null;
    }

    /// <summary>Sound needs a new period only for a new init segment, and subtitles for each file.</summary>
    private static IEnumerable<TimeSpan> Changes(RopeLane lane) => lane.Stretches.Zip(lane.Stretches.Skip(1))
        .Where(pair => lane.Kind switch
        {
            StrandKind.Video => !ReferenceEquals(pair.First.Piece, pair.Second.Piece),
            StrandKind.Audio => !ReferenceEquals(pair.First.Piece.Strands[0], pair.Second.Piece.Strands[0]),
            _ => true,
        })
        .Select(pair => pair.Second.Start);

    /// <summary>
    /// Pieces of one language share a lane, and one of unknown language joins any that has room. A lane of sound then
    /// borrows whatever it has room for, so an intro with a single language is heard in all of them.
    /// </summary>
    private static IEnumerable<RopeLane> Choices(RopePiece[] pieces, TimeSpan duration)
    {
        static bool Fits(List<RopePiece> lane, RopePiece piece) =>
            lane.TrueForAll(other => other.End - piece.Start < Tolerance || piece.End - other.Start < Tolerance);

        var lanes = new List<List<RopePiece>>();
        foreach (var piece in pieces.OrderBy(piece => piece.Language.Length == 0))
        {
            var lane = lanes.Where(lane => (piece.Language.Length == 0 || piece.Language == lane[0].Language) && Fits(lane, piece))
                .OrderBy(lane => lane[0].Name != piece.Name)
                .FirstOrDefault();
            if (lane is null)
            {
                lane = [];
                lanes.Add(lane);
            }

            lane.Add(piece);
        }

        // The first lane is the default, so the part that comes first decides, and a dub added later does not.
        var order = pieces.Index().ToDictionary(pair => (object)pair.Item, pair => pair.Index, ReferenceEqualityComparer.Instance);
        var seen = new HashSet<string>();
        foreach (var lane in lanes.OrderBy(lane => order[lane.MaxBy(piece => piece.End - piece.Start)!]))
        {
            foreach (var piece in pieces)
            {
                if (piece.Kind == StrandKind.Audio && !lane.Contains(piece) && Fits(lane, piece))
                {
                    lane.Add(piece);
                }
            }

            // Borrowing can leave two lanes with the same pieces, and only the first of those is kept.
            var contents = string.Join(',', lane.Select(piece => order[piece]).Order());
            if (seen.Add(contents))
            {
                yield return new(lane[0].Kind, lane[0].Language, lane[0].Name, Cover(lane, duration));
            }
        }
    }

    /// <summary>Lays pieces down in order, each over those before it, and fills what is left with blanks.</summary>
    private static List<RopeStretch> Cover(IEnumerable<RopePiece> pieces, TimeSpan duration)
    {
        var laid = new List<RopeStretch>();
        foreach (var piece in pieces)
        {
            laid =
            [
                .. laid.Where(under => under.Start < piece.Start)
                    .Select(under => under.End > piece.Start ? under with { End = piece.Start } : under),
                new(piece, piece.Start, TimeSpan.Min(piece.End, duration)),
                .. laid.Where(under => under.End > piece.End)
                    .Select(under => under.Start < piece.End ? under with { Start = piece.End } : under),
            ];
        }

        var stretches = new List<RopeStretch> { new(laid[0].Piece, TimeSpan.Zero, laid[0].Start, Blank: true) };
        foreach (var (index, stretch) in laid.Index())
        {
            stretches.Add(stretch);
            var nextStart = index + 1 < laid.Count ? laid[index + 1].Start : duration;
            stretches.Add(new(stretch.Piece, stretch.End, nextStart, Blank: true));
        }

        stretches.RemoveAll(stretch => stretch.End <= stretch.Start);
        return stretches;
    }
}
