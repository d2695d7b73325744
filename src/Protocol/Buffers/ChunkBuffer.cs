using System.Buffers;
using System.IO.Hashing;

namespace Rondo.Protocol.Buffers;

/// <summary>Where chunk buffers come from and go back to. The simulator's has no bytes behind it.</summary>
internal interface IChunkPool
{
    long RentedBytes { get; }

    void Return(ChunkBuffer buffer);
}

/// <summary>A chunk's bytes in pooled memory, which goes back when the last holder disposes it. Any thread may hold it.</summary>
/// <param name="checksum">Given only for a simulated chunk, whose block is empty.</param>
internal sealed class ChunkBuffer(IChunkPool pool, ArraySegment<byte> block, int length, ulong? checksum = null) : IMemoryOwner<byte>
{
    private int _holders = 1;
    private ulong? _checksum = checksum;

    public int Length => length;

    public Memory<byte> Memory => block.AsMemory(0, length);

    /// <summary>The whole aligned block, for reads that must cover whole pages.</summary>
    public ArraySegment<byte> Block => block;

    /// <summary>XXH3-64 of the bytes.</summary>
    public ulong Checksum => _checksum ?? throw new InvalidOperationException("The chunk has not been hashed.");

    /// <summary>Whoever fills the buffer calls this, so that a node's loop only compares checksums and never reads bytes.</summary>
    public ChunkBuffer Hashed()
    {
        _checksum ??= XxHash3.HashToUInt64(Memory.Span);
        return this;
    }

    /// <summary>Adds a holder. The caller must be one already.</summary>
    public ChunkBuffer Share()
    {
        var holders = Interlocked.Increment(ref _holders);
        ObjectDisposedException.ThrowIf(holders <= 1, this);
        return this;
    }

    public void Dispose()
    {
        if (Interlocked.Decrement(ref _holders) == 0)
        {
            pool.Return(this);
        }
    }
}
