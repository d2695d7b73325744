using Rondo.Core.Network;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Sending;

/// <summary>The links by which this node's chunks leave for viewers.</summary>
internal sealed class Outlets(NodeContext node)
{
    /// <summary>Buffers that have run low are to be safe again within this.</summary>
    private static readonly TimeSpan RefillTime = TimeSpan.FromSeconds(16);

    private readonly Dictionary<string, LinkGate> _gates = [];

    /// <summary>Its links, by name. One that the spec no longer has holds nothing back.</summary>
    public IReadOnlyDictionary<string, LinkGate> Gates => _gates;

    public LinkGate this[string link] => _gates.GetValueOrDefault(link) ?? (_gates[link] = new(node));

    /// <summary>Whether a chunk for a viewer of a site would have to wait.</summary>
    public bool IsBusy(string site) => this[ViewerTopology.Uplink].IsBusy || (site.Length > 0 && this[site].IsBusy);

    /// <summary>Waits until a chunk may be sent to a viewer of a site, or of none.</summary>
    public async ValueTask WaitForTurnAsync(string site, Send send, CancellationToken cancel)
    {
        if (site.Length > 0)
        {
            await this[site].WaitForTurnAsync(send, cancel);
        }

        await this[ViewerTopology.Uplink].WaitForTurnAsync(send, cancel);
        cancel.ThrowIfCancellationRequested();
    }

    /// <summary>Call this on the node that has the connection, just before a chunk is sent on it.</summary>
    public void Watch(ClientConnection connection, string site)
    {
        if (site.Length > 0)
        {
            this[site].Sockets.Watch(connection, isEvidence: true);
        }

        this[ViewerTopology.Uplink].Sockets.Watch(connection, isEvidence: site.Length == 0);
    }

    public void Follow(IReadOnlyDictionary<string, LinkGrant> grants)
    {
        foreach (var link in grants.Keys.Union(_gates.Keys).ToList())
        {
            this[link].Follow(grants.GetValueOrDefault(link, LinkGrant.Unlimited));
        }
    }

    /// <summary>Call this about twice a second.</summary>
    public void Tick(IEnumerable<RunningFeed> feeds)
    {
        foreach (var gate in _gates.Values)
        {
            gate.Follow();
            gate.Floors = 0;
            gate.Refill = 0;
        }

        foreach (var (viewer, placed) in feeds.SelectMany(feed => feed.Viewers.Values, (feed, viewer) => (viewer, feed.Placed)))
        {
            var refill = viewer.Load.BytesPerSecond * (viewer.Pace.ShortfallAt(node.Now, placed.LongestSegment) / RefillTime);
            foreach (var link in ViewerTopology.LinksTo(viewer.Session.Site))
            {
                this[link].Floors += viewer.Load.BytesPerSecond;
                this[link].Refill += refill;
            }
        }
    }
}
