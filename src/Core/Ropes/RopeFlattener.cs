using Rondo.Core.Titles;
using static Rondo.Core.Streams.PlaybackRequest;

namespace Rondo.Core.Ropes;

/// <summary>Resolves a rope's parts, and theirs, into pieces of stored titles.</summary>
internal sealed class RopeFlattener(Func<string, IReadOnlyList<RopePart>?> partsOf, Func<string, Title?> titleOf)
{
    public const int DeepestNesting = 8;
    public const int MaxPieces = 2048;

    public static readonly TimeSpan Longest = TimeSpan.FromHours(48);

    // Each object is flattened once, or a few nested ropes of many parts would take for ever.
    private readonly Dictionary<string, Rope> _done = [];
    private readonly List<string> _path = [];

    public Rope Flatten(string name)
    {
        RequireNoCycle(name, []);
        return Resolve(name);
    }

    private static RopeException Invalid(string message) => new(RopeException.Invalid, message);

    private static RopeException Missing(string name) =>
        new(RopeException.PartMissing, $"its part {name} does not exist or is not Ready") { Part = name };

    /// <summary>Only AAC is taken: every sound has an AAC strand, and players do not change audio codec in mid-stream.</summary>
    private static Rope Whole(Title title)
    {
        Strand[] video = [.. title.Strands.Where(strand => strand.Kind == StrandKind.Video).OrderBy(strand => strand.Bytes)];
        var others = title.Strands
            .Where(strand => strand.IsAac || strand.Kind == StrandKind.Text)
            .Select(strand => new[] { strand });
        return new([.. others.Prepend(video).Where(strands => strands.Length > 0)
            .Select(strands => new RopePiece(title, strands, TimeSpan.Zero, TimeSpan.Zero, title.Duration))]);
    }

    private static bool Takes(RopePart part, RopePiece piece)
    {
        if (part.Kinds is not null && !part.Kinds.Contains(piece.Kind))
        {
            return false;
        }

        if (piece.Kind == StrandKind.Video || part.OnlyLanguage is null)
        {
            return true;
        }

        // The hyphens make "en" match "en" and "en-GB", but not "enm".
        return $"{piece.Language}-".StartsWith($"{part.OnlyLanguage}-", StringComparison.OrdinalIgnoreCase);
    }

    private static List<RopePiece> Take(RopePart part, Rope whole, TimeSpan end, TimeSpan offset, string shown)
    {
        var shift = offset - part.Start;
        var taken = whole.Pieces.Where(piece => Takes(part, piece) && piece.Start < end && piece.End > part.Start);
        var pieces = taken.Select(piece => piece with
        {
            Zero = piece.Zero + shift,
            Start = TimeSpan.Max(piece.Start, part.Start) + shift,
            End = TimeSpan.Min(piece.End, end) + shift,
            Language = part.Language ?? piece.Language,
            Name = part.Name ?? part.Language ?? piece.Name,
        }).ToList();

        var wanted = part.OnlyLanguage is null ? "" : $" in {part.OnlyLanguage}";
        if (part.Kinds?.Except(pieces.Select(piece => piece.Kind)).ToArray() is [var kind, ..])
        {
            throw Invalid($"{shown} has no {kind} strand{(kind == StrandKind.Video ? "" : wanted)}");
        }

        return pieces.Exists(piece => part.OnlyLanguage is null || piece.Kind != StrandKind.Video)
            ? pieces
            : throw Invalid($"{shown} has nothing to play{wanted}");
    }

    /// <summary>Runs before any part is resolved, so that a cycle is reported even while a part is missing.</summary>
    /// <param name="depths">The greatest depth at which each rope has passed, so that it is checked again only when deeper.</param>
    private void RequireNoCycle(string name, Dictionary<string, int> depths)
    {
        if (_path.Contains(name))
        {
            throw new RopeException(RopeException.Cycle, $"ropes form a cycle: {string.Join(" -> ", [.. _path, name])}");
        }

        if (partsOf(name) is not { } parts || depths.GetValueOrDefault(name, -1) >= _path.Count)
        {
            return;
        }

        if (_path.Count == DeepestNesting)
        {
            throw Invalid($"ropes are nested more than {DeepestNesting} deep: {string.Join(" -> ", [.. _path, name])}");
        }

        _path.Add(name);
        foreach (var part in parts)
        {
            RequireNoCycle(part.Object, depths);
        }

        _path.RemoveAt(_path.Count - 1);
        depths[name] = _path.Count;
    }

    private Rope Resolve(string name)
    {
        if (_done.TryGetValue(name, out var rope))
        {
            return rope;
        }

        if (partsOf(name) is { } parts)
        {
            rope = Compose(name, parts);
        }
        else
        {
            var title = titleOf(name) ?? throw Missing(name);
            rope = Whole(title);
        }

        _done[name] = rope;
        return rope;
    }

    private Rope Compose(string name, IReadOnlyList<RopePart> parts)
    {
        var pieces = new List<RopePiece>();
        var previousEnd = TimeSpan.Zero;
        foreach (var (index, part) in parts.Index())
        {
            var whole = Resolve(part.Object);
            var shown = $"part {index + 1} of {name} ({part.Object})";
            var end = part.End < whole.Duration ? part.End.Value : whole.Duration;
            if (end - part.Start < RopeLanes.Tolerance)
            {
                throw Invalid(part.End < whole.Duration
                    ? $"{shown} must end at least {Show(RopeLanes.Tolerance)} after its start, {Show(part.Start)}"
                    : $"{shown} starts at {Show(part.Start)}, but the object lasts {Show(whole.Duration)}");
            }

            var offset = part.Offset ?? previousEnd;
            previousEnd = offset + end - part.Start;
            pieces.AddRange(Take(part, whole, end, offset, shown));
            if (pieces.Count > MaxPieces || previousEnd > Longest)
            {
                throw Invalid($"{name} passes the limit of {MaxPieces} strand intervals or of {Longest.TotalHours} hours");
            }
        }

        return pieces.Exists(piece => piece.Kind != StrandKind.Text) ? new(pieces) : throw Invalid($"{name} has no video or audio");
    }
}
