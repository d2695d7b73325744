namespace Rondo.Core.Network;

/// <summary>The links toward viewers: the uplink, which all cross, and one more for each site. A route ends at a site's name.</summary>
internal sealed class ViewerTopology : Topology
{
    public const string Uplink = "uplink";

    /// <summary>The share of a link that is left beside the headers of Ethernet, IP and TCP.</summary>
    public const double Payload = 0.955;

    /// <summary>Sends are held this far under what a link carries, so that they wait in Rondo's queue and a router's empties.</summary>
    public const double Trusted = 0.97;

    /// <summary>The rate of a link that has never been seen full.</summary>
    private const long Unlimited = 1L << 50;

    /// <summary>The bytes a second of media that are counted on, on a link that is declared.</summary>
    public static double? MediaRateOf(long? declared) => Trusted * Payload * declared;

    /// <param name="site">Empty for a viewer who is in none.</param>
    public static string[] LinksTo(string site) => site.Length == 0 ? [Uplink] : [Uplink, site];

    /// <param name="rates">The bytes a second of media that each link carries, where that is known.</param>
    public static NetworkPlan Plan(IEnumerable<(string Name, double? Rate)> rates) => new(
        new ViewerTopology(),
        Unlimited,
        rates.Where(link => link.Rate is not null).ToDictionary(link => LinkTo(link.Name), link => (long)link.Rate!.Value));

    protected override IReadOnlyList<string> Path(string from, string to) => ["", .. LinksTo(to)];

    private static Link LinkTo(string name) => new(name == Uplink ? "" : Uplink, name);
}
