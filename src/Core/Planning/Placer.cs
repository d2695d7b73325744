using Rondo.Core.Layout;
using Rondo.Core.Titles;

namespace Rondo.Core.Planning;

/// <summary>A storage node that may take new data. Host and zone are empty when unknown.</summary>
internal sealed record StorageSite(string Name, string Host = "", string Zone = "")
{
    public long FreeBytes { get; init; } = long.MaxValue;

    public Crowding Crowding { get; init; } = Crowding.Usual;
}

/// <summary>How full or busy a node is beside the others. A stripe takes the lower kinds first.</summary>
internal enum Crowding
{
    Low,
    Usual,
    High,
}

/// <summary>The layout that is asked for. What is left out follows the number of nodes.</summary>
internal readonly record struct LayoutChoice(int? StripeFactor, int Stagger, int Overlap, int? Copies)
{
    /// <summary>A wider stripe evens the load little more, and ties the object to more nodes that can fail.</summary>
    public const int WidestDefaultStripe = 8;

    private const int DefaultCopies = 2;

    /// <summary>How many nodes the layout needs.</summary>
    public int MinNodes => Math.Max(StripeFactor ?? 1, Copies ?? 1);

    public int StripeFactorOn(int nodes) => StripeFactor ?? Math.Min(nodes, WidestDefaultStripe);

    public int CopiesOn(int nodes) => Copies ?? Math.Min(nodes, DefaultCopies);

    /// <summary>Whether a placement matches every setting that was given explicitly.</summary>
    public bool IsMetBy(Placement placement) =>
        placement.Stagger == Stagger
        && placement.StripeFactor == (StripeFactor ?? placement.StripeFactor)
        && placement.Copies == (Copies ?? placement.Copies);
}

/// <summary>Chooses the nodes of an object.</summary>
internal static class Placer
{
    /// <param name="ordinal">How many objects were placed before this one.</param>
    public static Placement Place(IReadOnlyList<StorageSite> sites, LayoutChoice layout, int ordinal)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(sites.Count, layout.MinNodes);
        var stripe = layout.StripeFactorOn(sites.Count);
        var copies = layout.CopiesOn(sites.Count);
        var first = (int)((long)ordinal * layout.Overlap % sites.Count);
        var ring = sites.Skip(first).Concat(sites.Take(first)).ToList();
        var domainOf = FailureDomains.Of(sites, copies);

        // Objects that start on the same node take different extra nodes, which spreads a dead node's load.
        var lap = ordinal / (sites.Count / GreatestCommonDivisor(sites.Count, layout.Overlap));
        var preferred = ring.OrderBy(site => site.Crowding).Take(stripe).ToHashSet();
        var chosen = ring.FindAll(preferred.Contains);
        var others = ring.FindAll(site => !preferred.Contains(site));
        while (chosen.Select(domainOf).Distinct().Count() < copies)
        {
            var taken = chosen.Select(domainOf).ToHashSet();
            var apart = others.FindAll(site => !taken.Contains(domainOf(site)));
            if (apart.Count == 0 && chosen.Count >= copies)
            {
                break;
            }

            var candidates = apart.Count > 0 ? apart : others;
            chosen.Add(candidates[lap % candidates.Count]);
            others.Remove(chosen[^1]);
        }

        var domains = chosen.Select(domainOf).Distinct().ToList();
        int[] numbers = domains.Count == 1 || domains.Count == chosen.Count
            ? []
            : [.. chosen.Select(domainOf).Select(domain => domains.IndexOf(domain))];
        return new([.. chosen.Select(site => site.Name)], stripe, layout.Stagger, copies, numbers, ordinal);
    }

    /// <summary>The widest placement, up to the layout's, on nodes that have room for their shares. It never has fewer copies.</summary>
    /// <returns>Null when too few nodes have room.</returns>
    public static Placement? Fit(
        IReadOnlyList<StorageSite> sites, LayoutChoice layout, int ordinal, IReadOnlyList<(StrandKind Kind, long Bytes)> strands)
    {
        var copies = layout.CopiesOn(sites.Count);
        var candidates = sites.ToList();
        while (candidates.Count >= Math.Max(1, copies))
        {
            var stripe = Math.Min(layout.StripeFactorOn(candidates.Count), candidates.Count);
            var placement = Place(candidates, layout with { StripeFactor = stripe, Copies = copies }, ordinal);
            var needs = placement.BytesByNode(strands);
            var fullest = candidates.Where(site => needs.GetValueOrDefault(site.Name) > site.FreeBytes).MinBy(site => site.FreeBytes);
            if (fullest is null)
            {
                return placement;
            }

            candidates.Remove(fullest);
        }

        return null;
    }

    private static int GreatestCommonDivisor(int a, int b) => b == 0 ? a : GreatestCommonDivisor(b, a % b);
}
