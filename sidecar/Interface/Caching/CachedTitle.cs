using Rondo.Core.Caching;
using Rondo.Core.Streams;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Interface.Reading;
using static Rondo.Sidecar.Interface.Reading.ChunkTable;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Sidecar.Interface.Caching;

/// <summary>A title that is whole on the cache's disk, with its first chunks held in memory.</summary>
internal sealed class CachedTitle : IDisposable
{
    private readonly List<HeldChunk> _pinned = [];

    /// <summary>The memory setting under which its chunks were pinned.</summary>
    public required long Budget { get; init; }

    /// <summary>Null until they are pinned.</summary>
    public FirstChunks? First { get; private set; }

    public long PinnedBytes => First?.Bytes ?? 0;

    /// <summary>The reservations that count on it.</summary>
    public HashSet<ulong> Users { get; } = [];

    /// <param name="taken">The memory that other titles' first chunks take.</param>
    public async Task PinAsync(PlacedTimeline whole, long taken, ChunkTable chunks, TimeSpan now, CancellationToken cancel)
    {
        First = new(whole, Budget, taken, BufferPool.CapacityFor);
        foreach (var segment in First.Segments)
        {
            _pinned.Add(chunks.Hold(new(whole, segment, Purpose.Background, now)));
            await _pinned[^1].Loaded.WaitAsync(cancel);
        }
    }

    public void Dispose() => _pinned.ForEach(chunk => chunk.Dispose());
}
