namespace Rondo.Core.Network;

/// <summary>The links, and the bytes that each carries in a second.</summary>
/// <param name="Exceptions">Links whose bandwidth is not the usual one.</param>
internal sealed record NetworkPlan(Topology Topology, long Bandwidth, IReadOnlyDictionary<Link, long> Exceptions)
{
    public long BandwidthOf(Link link) => Exceptions.GetValueOrDefault(link, Bandwidth);
}
