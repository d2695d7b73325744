using System.Text.Json.Serialization;
using Rondo.Core.Titles;

namespace Rondo.Core.Layout;

/// <summary>Which nodes hold each chunk of an object. Stored data depends on this mapping, so it must never change.</summary>
/// <param name="Nodes">The stripe's nodes in order, then any that hold only further copies.</param>
/// <param name="Domains">For each node, a number shared by nodes that fail together; empty when all are apart.</param>
/// <param name="Rotation">Differs between objects, so that their unstriped strands pick different further copies.</param>
internal sealed record Placement(
    IReadOnlyList<string> Nodes, int StripeFactor, int Stagger, int Copies, IReadOnlyList<int> Domains, int Rotation)
{
    [JsonIgnore]
    public StaggeredLayout Layout => new(StripeFactor, Stagger);

    /// <summary>The nodes that hold a chunk, in the order that readers try them.</summary>
    public string[] NodesOf(StrandKind kind, int chunk)
    {
        Span<int> holders = stackalloc int[Copies];
        FindHolders(kind, chunk, holders);
        var names = new string[Copies];
        for (var copy = 0; copy < Copies; copy++)
        {
            names[copy] = Nodes[holders[copy]];
        }

        return names;
    }

    /// <summary>As <see cref="NodesOf"/>, but gives positions in <see cref="Nodes"/>, one for each copy.</summary>
    public void FindHolders(StrandKind kind, int chunk, Span<int> holders)
    {
        // All audio shares a node, as renditions do, so that a switch of language moves no load.
        var (first, turn) = kind switch
        {
            StrandKind.Video => (Layout.NodeOf(chunk), chunk / StripeFactor),
            StrandKind.Audio => (StripeFactor - 1, Rotation),
            _ => (StripeFactor / 2, Rotation),
        };

        holders[0] = first;
        for (var copy = 1; copy < Copies; copy++)
        {
            holders[copy] = NextCopy(holders[..copy], turn);
        }
    }

    public bool Holds(string node, StrandKind kind, int chunk) => NodesOf(kind, chunk).Contains(node);

    /// <summary>Takes the candidates in turn, so that a dead node's load falls evenly on them.</summary>
    private int NextCopy(ReadOnlySpan<int> holders, int turn)
    {
        Span<int> candidates = stackalloc int[Nodes.Count];
        var count = Collect(holders, candidates, otherDomainsOnly: Domains.Count > 0);
        if (count == 0)
        {
            count = Collect(holders, candidates, otherDomainsOnly: false);
        }

        return candidates[turn % count];
    }

    /// <summary>Lists the nodes that may take another copy, in ring order after the first holder, and returns how many.</summary>
    private int Collect(ReadOnlySpan<int> holders, Span<int> candidates, bool otherDomainsOnly)
    {
        var count = 0;
        for (var step = 1; step < candidates.Length; step++)
        {
            var node = (holders[0] + step) % candidates.Length;
            var excluded = false;
            foreach (var holder in holders)
            {
                excluded |= holder == node || (otherDomainsOnly && Domains[holder] == Domains[node]);
            }

            if (!excluded)
            {
                candidates[count] = node;
                count++;
            }
        }

        return count;
    }
}
