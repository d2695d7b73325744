using Rondo.Api.Clusters;
using Rondo.Core.Titles;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Interface.Reading;

/// <summary>The chunks that are in this node's memory or on their way. Each stays for as long as somebody holds it.</summary>
internal sealed class ChunkTable(ChunkReader reader, MapHolder maps)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<(ChunkId, ulong Scope), HeldChunk> _chunks = [];

    /// <summary>Starts a read unless the chunk is here, or is coming at least as surely. Dispose the result once.</summary>
    public HeldChunk Hold(ChunkRead read, bool early = false)
    {
        // Without a cache, what one reservation reads never serves another, so the disks' load is what was booked.
        var key = (read.Segment.Id, maps.Spec.Cache.Policy == CachePolicy.None ? read.Reservation : 0);
        lock (_lock)
        {
            if (_chunks.TryGetValue(key, out var held)
                && (held.Loaded.IsCompleted ? held.Loaded.IsCompletedSuccessfully : read.CanWaitFor(held.Read)))
            {
                held.Holders++;
                return held;
            }

            var stop = new CancellationTokenSource();
            return _chunks[key] = new HeldChunk(this, key, read, Task.Run(() => reader.ReadAsync(read, early, stop.Token)), stop);
        }
    }

    /// <summary>A chunk and the count of its holders. When the last lets go, the read is cancelled or the buffer returned.</summary>
    internal sealed class HeldChunk(
        ChunkTable table, (ChunkId, ulong) key, ChunkRead read, Task<ChunkBuffer> loaded, CancellationTokenSource stop) : IDisposable
    {
        public ChunkRead Read => read;

        public Task<ChunkBuffer> Loaded => loaded;

        public int Capacity => BufferPool.CapacityFor(read.Segment.Chunk.Length);

        internal int Holders { get; set; } = 1;

        public HeldChunk Share()
        {
            lock (table._lock)
            {
                Holders++;
                return this;
            }
        }

        public void Dispose()
        {
            lock (table._lock)
            {
                if (--Holders > 0)
                {
                    return;
                }

                if (table._chunks.GetValueOrDefault(key) == this)
                {
                    table._chunks.Remove(key);
                }
            }

            _ = EndAsync();
        }

        private async Task EndAsync()
        {
            if (!loaded.IsCompleted)
            {
                await stop.CancelAsync();
            }

            await ((Task)loaded).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (loaded.IsCompletedSuccessfully)
            {
                loaded.Result.Dispose();
            }

            stop.Dispose();
        }
    }
}
