namespace Rondo.Core.Network;

/// <summary>
/// The link utilization matrix (LUM): an entry for each link that a stream has crossed, and the routes that lead to them.
/// </summary>
internal sealed class LinkUtilizationMatrix(NetworkPlan network)
{
    private readonly Dictionary<Link, LinkUtilization> _links = [];
    private readonly Dictionary<(string Sender, string Owner), LinkUtilization[]> _routes = [];
    private readonly Dictionary<string, long> _diskBandwidths = [];
    private NetworkPlan _network = network;

    public IEnumerable<LinkUtilization> Links => _links.Values;

    public long BandwidthOf(Link link) => _network.BandwidthOf(link);

    public LinkUtilization[] Route(string sender, string owner)
    {
        if (_routes.TryGetValue((sender, owner), out var route))
        {
            return route;
        }

        route = [.. _network.Topology.Route(sender, owner).Select(EntryOf)];
        _routes.Add((sender, owner), route);
        foreach (var link in route)
        {
            link.Receivers.Add(owner);
            if (link.Senders.Add(sender))
            {
                SumSupply(link);
            }
        }

        return route;
    }

    public void SetDiskBandwidth(string sender, long bytesPerSecond)
    {
        if (_diskBandwidths.GetValueOrDefault(sender) == bytesPerSecond)
        {
            return;
        }

        _diskBandwidths[sender] = bytesPerSecond;
        foreach (var link in _links.Values.Where(link => link.Senders.Contains(sender)))
        {
            SumSupply(link);
        }
    }

    /// <returns>False when a route has changed. The matrix is then empty, and every stream must be entered again.</returns>
    public bool Configure(NetworkPlan changed)
    {
        _network = changed;
        var sameRoutes = _routes.All(pair =>
            pair.Value.Select(entry => entry.Link).SequenceEqual(changed.Topology.Route(pair.Key.Sender, pair.Key.Owner)));
        if (!sameRoutes)
        {
            _routes.Clear();
            _links.Clear();
        }

        foreach (var entry in _links.Values)
        {
            entry.Bandwidth = changed.BandwidthOf(entry.Link);
        }

        return sameRoutes;
    }

    private LinkUtilization EntryOf(Link link)
    {
        if (!_links.TryGetValue(link, out var entry))
        {
            entry = new(link) { Bandwidth = _network.BandwidthOf(link) };
            _links.Add(link, entry);
        }

        return entry;
    }

    private void SumSupply(LinkUtilization link)
    {
        link.MaxSupply = 0;
        foreach (var sender in link.Senders)
        {
            var bandwidth = _diskBandwidths.GetValueOrDefault(sender);
            link.MaxSupply += bandwidth > 0 ? bandwidth : double.PositiveInfinity;
        }
    }
}
