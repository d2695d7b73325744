using Rondo.Core.Caching;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Reading;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Caching;

/// <summary>A title that is whole on the cache's disk, with its first chunks held in memory.</summary>
/// <param name="budget">The cache's memory, under which the first chunks were chosen.</param>
internal sealed class CachedTitle(FirstChunks first, long budget) : IDisposable
{
    private readonly List<HeldChunk> _pinned = [];

    public FirstChunks First => first;

    public long Budget => budget;

    /// <summary>The reservations that count on it.</summary>
    public HashSet<ulong> Users { get; } = [];

    public async Task LoadFirstChunksAsync(PlacedTimeline whole, ChunkTable chunks, TimeSpan now)
    {
        foreach (var segment in first.Segments)
        {
            var held = chunks.Hold(new(whole, segment, ReadRequest.Types.Purpose.Background, now));
            _pinned.Add(held);
            await held.Loaded;
        }
    }

    public void Dispose() => _pinned.ForEach(chunk => chunk.Dispose());
}
