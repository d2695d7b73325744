using Rondo.Core.Layout;
using Rondo.Core.Titles;

namespace Rondo.Core.Planning;

/// <summary>What follows from a placement for a title of any length.</summary>
internal static class PlacementFacts
{
    /// <summary>The most cycles that are followed. It is 6!, which most small counts of candidate nodes divide.</summary>
    private const int MaxTurns = 720;

    /// <summary>With failure domains the number of candidates varies by node, and the counts 1 to 4 all divide this.</summary>
    private const int TurnsPerNode = 12;

    /// <summary>Whether every chunk keeps a copy without these nodes.</summary>
    public static bool Survives(this Placement placement, IReadOnlyCollection<string> lost)
    {
        if (lost.Count < placement.Copies)
        {
            return true;
        }

        return Kept(StrandKind.Audio, 0) && Kept(StrandKind.Text, 0)
            && Enumerable.Range(0, placement.StripeFactor * Turns(placement)).All(chunk => Kept(StrandKind.Video, chunk));

        bool Kept(StrandKind kind, int chunk) => !placement.NodesOf(kind, chunk).All(lost.Contains);
    }

    /// <summary>Whether a node holds the same chunks under both placements, which may differ in who has the other places.</summary>
    public static bool GivesSameChunks(this Placement one, Placement other, string node) =>
        one.Nodes.Count == other.Nodes.Count
        && one.Nodes.Zip(other.Nodes).Contains((node, node))
        && (one.StripeFactor, one.Stagger, one.Copies, one.Rotation) == (other.StripeFactor, other.Stagger, other.Copies, other.Rotation)
        && one.Domains.SequenceEqual(other.Domains);

    /// <summary>How much of a strand each node holds, with its further copies; exact for a long title.</summary>
    public static Dictionary<string, double> Shares(this Placement placement, StrandKind kind)
    {
        var chunks = kind == StrandKind.Video ? placement.StripeFactor * Turns(placement) : 1;
        var shares = placement.Nodes.ToDictionary(node => node, _ => 0.0);
        foreach (var node in Enumerable.Range(0, chunks).SelectMany(chunk => placement.NodesOf(kind, chunk)))
        {
            shares[node] += 1.0 / chunks;
        }

        return shares;
    }

    /// <summary>About how many bytes each node holds of these strands.</summary>
    public static Dictionary<string, long> BytesByNode(this Placement placement, IEnumerable<(StrandKind Kind, long Bytes)> strands)
    {
        var bytes = placement.Nodes.ToDictionary(node => node, _ => 0L);
        foreach (var kind in strands.GroupBy(strand => strand.Kind))
        {
            var total = kind.Sum(strand => strand.Bytes);
            foreach (var (node, share) in placement.Shares(kind.Key))
            {
                bytes[node] += (long)(share * total);
            }
        }

        return bytes;
    }

    /// <summary>After how many cycles the choice of further copies repeats, as far as it is worth following.</summary>
    private static int Turns(Placement placement)
    {
        var others = placement.Nodes.Count - 1;
        if (placement.Copies == 1 || placement.Domains.Count == 0)
        {
            var turns = 1;
            for (var copy = 0; copy < placement.Copies - 1; copy++)
            {
                turns *= others - copy;
            }

            return Math.Min(MaxTurns, turns);
        }

        return placement.Copies == 2 ? Math.Min(MaxTurns, TurnsPerNode * others) : MaxTurns;
    }
}
