using Rondo.Core.Layout;
using Rondo.Core.Titles;

namespace Rondo.Core.Planning;

/// <summary>
/// Changes a placement by putting one node in another's place. Every other node keeps exactly its chunks, so only that one share of
/// the title moves, and the stripe stays a G-SDCL one.
/// </summary>
/// <param name="sites">The nodes that may take data.</param>
/// <param name="strands">The title's.</param>
internal sealed class NodeSwaps(IReadOnlyList<StorageSite> sites, IReadOnlyList<(StrandKind Kind, long Bytes)> strands)
{
    /// <summary>A node takes shares from others until it holds this much of the mean.</summary>
    private const double EvenEnough = 0.95;

    /// <summary>The two nodes must differ by this many of the share that moves. Above 1, every swap evens them, and swaps end.</summary>
    private const double LeastGap = 1.5;

    /// <summary>Replaces each node that is not among the sites by the emptiest one that has room.</summary>
    /// <param name="bytesOn">What a node holds of the whole library.</param>
    /// <returns>Null when one of them has no stand-in.</returns>
    public Placement? ReplaceAbsent(Placement placement, Func<string, long> bytesOn)
    {
        var shares = placement.BytesByNode(strands);
        foreach (var leaving in placement.Nodes.Except(sites.Select(site => site.Name)).ToList())
        {
            if (EmptiestStandIn(placement, leaving, shares[leaving], bytesOn) is not { } joining)
            {
                return null;
            }

            placement = Swap(placement, leaving, joining);
        }

        return placement;
    }

    /// <summary>Gives the share of a node that holds more than the mean to one that holds clearly less.</summary>
    /// <returns>Null when no swap would even the nodes.</returns>
    public Placement? Even(Placement placement, Func<string, long> bytesOn)
    {
        var mean = sites.Average(site => bytesOn(site.Name));
        if (!sites.Any(site => bytesOn(site.Name) < EvenEnough * mean))
        {
            return null;
        }

        var shares = placement.BytesByNode(strands);
        foreach (var giver in placement.Nodes.Where(node => shares[node] > 0 && bytesOn(node) > mean).OrderByDescending(bytesOn))
        {
            if (EmptiestStandIn(placement, giver, shares[giver], bytesOn) is { } taker
                && bytesOn(taker) < EvenEnough * mean
                && bytesOn(giver) - bytesOn(taker) > LeastGap * shares[giver])
            {
                return Swap(placement, giver, taker);
            }
        }

        return null;
    }

    private static Placement Swap(Placement placement, string leaving, string joining) =>
        placement with { Nodes = [.. placement.Nodes.Select(node => node == leaving ? joining : node)] };

    private string? EmptiestStandIn(Placement placement, string leaving, long share, Func<string, long> bytesOn) =>
        FailureDomains.StandInsFor(placement, leaving, sites)
            .Where(site => site.FreeBytes >= share)
            .MinBy(site => bytesOn(site.Name))?.Name;
}
