using Rondo.Core.Titles;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Caching;

/// <summary>Keeps recently served chunks in whatever part of the cache's memory first chunks leave free.</summary>
internal sealed class RecentChunks(NodeContext node, InterfaceMetrics metrics)
{
    private readonly BudgetCache<ChunkId, HeldChunk> _chunks = new(budget: 0, held => held.Dispose());

    /// <summary>All of the cache's memory.</summary>
    public long Budget => node.Limits.MemoryFor(node.Spec).Cache;

    /// <summary>How much of the budget is taken by first chunks.</summary>
    public long PinnedBytes { get; set; }

    /// <summary>Waits for a held chunk on a viewer's behalf, and remembers it for the next. The caller owns the result.</summary>
    public async ValueTask<ChunkBuffer> ServeAsync(HeldChunk held, CancellationToken cancel)
    {
        var buffer = await held.Loaded.WaitAsync(cancel);
        _chunks.Budget = Budget - PinnedBytes;
        if (_chunks.TryUse(held.Read.Segment.Id, out _))
        {
            metrics.MemoryHits.Inc();
        }
        else if (held.Capacity <= _chunks.Budget)
        {
            _chunks.Set(held.Read.Segment.Id, held.Share(), held.Capacity);
        }

        return buffer.Share();
    }

    public void Trim()
    {
        _chunks.Budget = Budget - PinnedBytes;
        metrics.CacheMemoryBytes.Set(_chunks.Weight + PinnedBytes);
    }
}
