using Rondo.Api.Clusters;
using Rondo.Core.Titles;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Hosting;
using static Rondo.Sidecar.Interface.Reading.ChunkTable;

namespace Rondo.Sidecar.Interface.Caching;

/// <summary>Keeps lately served chunks in whatever part of the cache's memory first chunks leave free.</summary>
internal sealed class RecentChunks(MapHolder maps, InterfaceMetrics metrics)
{
    private readonly BudgetCache<ChunkId, HeldChunk> _chunks = new(held => held.Dispose());

    public long Budget => maps.Spec.Cache is { Policy: CachePolicy.Memory } cache ? cache.Memory.Value : 0;

    /// <summary>How much of the budget is taken by first chunks.</summary>
    public long PinnedBytes { get; set; }

    /// <summary>Waits for a held chunk on a viewer's behalf, and remembers it for the next. The caller owns the result.</summary>
    public async ValueTask<ChunkBuffer> ServeAsync(HeldChunk held, CancellationToken cancel)
    {
        var buffer = await held.Loaded.WaitAsync(cancel);
        var room = Budget - PinnedBytes;
        if (room >= held.Capacity)
        {
            lock (_chunks)
            {
                if (_chunks.TryUse(held.Read.Segment.Id, out _))
                {
                    metrics.MemoryHits.Inc();
                }
                else
                {
                    _chunks.Set(held.Read.Segment.Id, held.Share(), held.Capacity, room);
                }
            }
        }

        return buffer.Share();
    }

    public void Trim()
    {
        lock (_chunks)
        {
            _chunks.Trim(Budget - PinnedBytes);
            metrics.CacheMemoryBytes.Set(_chunks.Weight + PinnedBytes);
        }
    }
}
