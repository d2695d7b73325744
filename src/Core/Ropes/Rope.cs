using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Ropes;

/// <summary>An interval of stored media at its place in a rope.</summary>
/// <param name="Strands">The renditions of a picture from the smallest up, or one strand of audio or text.</param>
/// <param name="Zero">When in the rope the title would have started, had it played from its beginning.</param>
internal sealed record RopePiece(Title Title, IReadOnlyList<Strand> Strands, TimeSpan Zero, TimeSpan Start, TimeSpan End)
{
    public StrandKind Kind => Strands[0].Kind;

    public string Language { get; init; } = Strands[0].Language;

    public string Name { get; init; } = Strands[0].Name;
}

/// <summary>An object composed from others, flattened down to stored titles.</summary>
internal sealed record Rope(IReadOnlyList<RopePiece> Pieces)
{
    /// <summary>Subtitles may outlast the picture, so they do not count.</summary>
    public TimeSpan Duration { get; } = Pieces.Where(piece => piece.Kind != StrandKind.Text).Max(piece => piece.End);

    /// <summary>The versions that it reads.</summary>
    public IEnumerable<Title> Titles => Pieces.Select(piece => piece.Title).DistinctBy(title => title.Id);

    /// <summary>Every object that a rope names, directly or through other ropes. It ends even where there is a cycle.</summary>
    /// <param name="partsOf">An object's parts, or null when it is not a rope.</param>
    public static IReadOnlySet<string> Uses(string name, Func<string, IReadOnlyList<RopePart>?> partsOf)
    {
        var used = new HashSet<string>();
        var pending = new Stack<string>([name]);
        while (pending.TryPop(out var next))
        {
            foreach (var part in partsOf(next) ?? [])
            {
                if (used.Add(part.Object))
                {
                    pending.Push(part.Object);
                }
            }
        }

        return used;
    }

    /// <param name="partsOf">An object's parts, or null when it is not a rope.</param>
    /// <param name="titleOf">An object's title, or null when it has none that plays.</param>
    /// <exception cref="RopeException">It has a cycle, or a part that is missing or asks for what its object lacks.</exception>
    public static Rope Flatten(string name, Func<string, IReadOnlyList<RopePart>?> partsOf, Func<string, Title?> titleOf) =>
        new RopeFlattener(partsOf, titleOf).Flatten(name);

    /// <summary>The whole rope as a timeline. It takes time in proportion to its chunks, so keep it.</summary>
    public Timeline ToTimeline() => RopeTimeline.Build(this);
}
