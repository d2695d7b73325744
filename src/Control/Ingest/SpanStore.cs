using System.Collections.Concurrent;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Finishing;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Ingest;

/// <summary>Keeps an order's finished parts on the nodes of its placement. See <see cref="SpanPacks"/>.</summary>
internal sealed class SpanStore(IngestOrder order, INodeChannels channels) : ISpanStore
{
    private readonly ConcurrentDictionary<SpanKey, string> _holders = [];
    private readonly string _spansKey = order.Finish!.SpansKey;

    public async Task<IReadOnlySet<SpanKey>> ListAsync(CancellationToken cancel)
    {
        var spans = new VersionClient(order, new(SpanPacks.NameOf(order.Id.Name), ""), channels);
        foreach (var node in order.Placement.Nodes)
        {
            var inventory = await spans.ListPacksAsync(node, cancel);
            foreach (var pack in inventory.Packs.Where(pack => pack.State == PackSummary.Types.State.Whole))
            {
                if (SpanPacks.PartIn(pack.Label.Id.Version, _spansKey) is { } key)
                {
                    _holders[key] = node;
                }
            }
        }

        return _holders.Keys.ToHashSet();
    }

    public async Task WriteAsync(SpanKey key, Func<IChunkSink, Task<Title>> make, CancellationToken cancel)
    {
        var node = order.Placement.Nodes[key.Index % order.Placement.Nodes.Count];
        var part = OrderFor(key, node);
        using var sink = new PackSink(part, channels);
        await sink.CommitAsync(await make(sink) with { Id = part.Id }, cancel);
        _holders[key] = node;
    }

    public IStoredTitle Open(SpanKey key)
    {
        var part = OrderFor(key, _holders[key]);
        return new VersionClient(part, part.Id, channels);
    }

    private IngestOrder OrderFor(SpanKey key, string node) => order with
    {
        Id = new(SpanPacks.NameOf(order.Id.Name), SpanPacks.VersionOf(_spansKey, key)),
        Placement = new PlacementRecord { Nodes = { node }, StripeFactor = 1, Copies = 1 }.ToPlacement(),
        Addresses = [order.AddressOf(node)],
    };
}
