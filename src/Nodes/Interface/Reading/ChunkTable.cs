using Rondo.Api.Clusters;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Reading;

/// <summary>The chunks that are in this node's memory or on their way. Each stays for as long as somebody holds it.</summary>
internal sealed class ChunkTable(NodeContext node, ChunkReader reader)
{
    /// <summary>The scope under which any reader finds a chunk. Reads with no reservation have it as their own.</summary>
    private const ulong Everyone = 0;

    private readonly Dictionary<(ChunkId Chunk, ulong Scope), HeldChunk> _chunks = [];

    /// <summary>Starts a read unless the chunk is here, or is coming at least as surely. Dispose the result once.</summary>
    /// <param name="early">Whether a player waits for a chunk that is not due for a long while.</param>
    public HeldChunk Hold(ChunkRead read, bool early = false)
    {
        // A reservation must always find its own read again, since a second read of the chunk would not be a reserved one.
        // Without a cache it finds no other, so that the disks' load is what was booked.
        var sharedScope = node.Spec.Cache.Policy == CachePolicy.None && !read.IsAtEdge ? read.Reservation : Everyone;
        if ((Find(read, read.Reservation) ?? Find(read, sharedScope)) is { } found)
        {
            return found.Share();
        }

        var held = new HeldChunk(read, cancel => reader.ReadAsync(read, early, cancel), Forget);
        _chunks[(read.Segment.Id, read.Reservation)] = held;
        _chunks[(read.Segment.Id, sharedScope)] = held;
        return held;
    }

    /// <summary>Whether the chunk is here or on its way, for one reservation or else for anyone.</summary>
    public bool Has(ChunkId chunk, ulong reservation = Everyone) => _chunks.ContainsKey((chunk, reservation));

    private HeldChunk? Find(ChunkRead read, ulong scope) =>
        _chunks.TryGetValue((read.Segment.Id, scope), out var held) && held.CanServe(read) ? held : null;

    private void Forget(HeldChunk released)
    {
        foreach (var scope in (ReadOnlySpan<ulong>)[released.Read.Reservation, Everyone])
        {
            var key = (released.Read.Segment.Id, scope);
            if (_chunks.GetValueOrDefault(key) == released)
            {
                _chunks.Remove(key);
            }
        }
    }
}
