using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Interface.Reading;
using static Rondo.Sidecar.Interface.Reading.ChunkTable;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Sidecar.Interface.Caching;

/// <summary>A title that is whole on the cache's disk, with its first chunks held in memory.</summary>
internal sealed class CachedTitle : IDisposable
{
    private readonly List<HeldChunk> _pinned = [];

    /// <summary>Every chunk that starts before this media time is in memory.</summary>
    private TimeSpan _pinnedBefore = TimeSpan.MaxValue;

    /// <summary>The memory setting under which its chunks were pinned.</summary>
    public required long Budget { get; init; }

    public long PinnedBytes { get; private set; }

    /// <summary>The reservations that count on it.</summary>
    public HashSet<ulong> Users { get; } = [];

    public bool InMemory(Segment segment) => segment.Strand.ToTime(segment.Chunk.Start + segment.Chunk.Duration) <= _pinnedBefore;

    public async Task PinAsync(Showing whole, long mostBytes, ChunkTable chunks, TimeSpan now, CancellationToken cancel)
    {
        var segments = whole.Programme.Tracks.Where(track => track.Kind != StrandKind.Text).SelectMany(track => track.Segments);
        foreach (var segment in segments.OrderBy(segment => segment.Strand.ToTime(segment.Chunk.Start)))
        {
            if (PinnedBytes + BufferPool.CapacityFor(segment.Chunk.Length) > mostBytes)
            {
                _pinnedBefore = segment.Strand.ToTime(segment.Chunk.Start);
                return;
            }

            _pinned.Add(chunks.Hold(new(whole, segment, Purpose.Background, now)));
            PinnedBytes += _pinned[^1].Capacity;
            await _pinned[^1].Loaded.WaitAsync(cancel);
        }
    }

    public void Dispose() => _pinned.ForEach(chunk => chunk.Dispose());
}
