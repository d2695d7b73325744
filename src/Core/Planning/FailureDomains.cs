using Rondo.Core.Layout;

namespace Rondo.Core.Planning;

/// <summary>Which nodes fail together, and so should not hold two copies of one chunk.</summary>
internal static class FailureDomains
{
    /// <summary>Zones if there is one for each copy; else hosts; else, on a single host, the nodes themselves.</summary>
    public static Func<StorageSite, string> Of(IReadOnlyList<StorageSite> sites, int copies)
    {
        if (sites.All(site => site.Zone != "") && sites.DistinctBy(site => site.Zone).Count() >= Math.Max(copies, 2))
        {
            return site => site.Zone;
        }

        var severalHosts = sites.DistinctBy(site => site.Host).Count() > 1;
        return site => severalHosts && site.Host != "" ? site.Host : site.Name;
    }

    /// <summary>Whether the copies are still as far apart as the sites allow. Pods change hosts, and clusters gain zones.</summary>
    public static bool AreKeptBy(Placement placement, IReadOnlyList<StorageSite> sites)
    {
        var domainOf = Of(sites, placement.Copies);
        var members = sites.Where(site => placement.Nodes.Contains(site.Name)).ToList();
        var possible = Math.Min(placement.Copies, sites.DistinctBy(domainOf).Count());
        return CountIn(placement) >= possible
            && members.TrueForAll(site => !Partners(placement, site.Name, sites).Select(domainOf).Contains(domainOf(site)));
    }

    /// <summary>A host that the placement lets hold two copies of a chunk; null when none is known to.</summary>
    public static string? HostSharedIn(Placement placement, IReadOnlyList<StorageSite> sites)
    {
        var members = sites.Where(site => site.Host != "" && placement.Nodes.Contains(site.Name)).ToList();

        // With fewer domains than copies, the further ones go to any node.
        IEnumerable<StorageSite> SharersOf(StorageSite site) =>
            CountIn(placement) < placement.Copies ? members.Where(other => other != site) : Partners(placement, site.Name, members);

        return members.Find(site => SharersOf(site).Any(other => other.Host == site.Host))?.Host;
    }

    /// <summary>The sites outside a placement that could take one node's place without bringing any copies closer together.</summary>
    public static IEnumerable<StorageSite> StandInsFor(Placement placement, string leaving, IReadOnlyList<StorageSite> sites)
    {
        var domainOf = Of(sites, placement.Copies);
        var barred = Partners(placement, leaving, sites).Select(domainOf).ToHashSet();
        barred.ExceptWith(sites.Where(site => site.Name == leaving).Select(domainOf));
        return sites.Where(site => !placement.Nodes.Contains(site.Name) && !barred.Contains(domainOf(site)));
    }

    private static int CountIn(Placement placement) =>
        placement.Domains.Count > 0 ? placement.Domains.Distinct().Count() : placement.Nodes.Count;

    /// <summary>The sites that the placement takes to be in other domains than this node, and gives its further copies.</summary>
    private static IEnumerable<StorageSite> Partners(Placement placement, string node, IReadOnlyList<StorageSite> sites)
    {
        int NumberAt(int place) => placement.Domains.Count > 0 ? placement.Domains[place] : place;

        var own = NumberAt(placement.Nodes.ToList().IndexOf(node));
        var partners = placement.Nodes.Where((_, place) => placement.Copies > 1 && NumberAt(place) != own).ToHashSet();
        return sites.Where(site => partners.Contains(site.Name));
    }
}
