using Rondo.Api.Clusters;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Reading;

/// <summary>The chunks that are in this node's memory or on their way. Each stays for as long as somebody holds it.</summary>
internal sealed class ChunkTable(NodeContext node, ChunkReader reader)
{
    private readonly Dictionary<(ChunkId Chunk, ulong Scope), HeldChunk> _chunks = [];

    /// <summary>Starts a read unless the chunk is here, or is coming at least as surely. Dispose the result once.</summary>
    /// <param name="early">Whether a player waits for a chunk that is not due for a long while.</param>
    public HeldChunk Hold(ChunkRead read, bool early = false)
    {
        // Without a cache, what one reservation reads never serves another, so the disks' load is what was booked.
        var key = (read.Segment.Id, node.Spec.Cache.Policy == CachePolicy.None ? read.Reservation : 0);
        if (_chunks.TryGetValue(key, out var held) && held.CanServe(read))
        {
            return held.Share();
        }

        held = new(read, cancel => reader.ReadAsync(read, early, cancel), released =>
        {
            if (_chunks.GetValueOrDefault(key) == released)
            {
                _chunks.Remove(key);
            }
        });
        _chunks[key] = held;
        return held;
    }
}
