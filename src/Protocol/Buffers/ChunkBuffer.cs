using System.Buffers;

namespace Rondo.Protocol.Buffers;

/// <summary>A chunk's bytes in pooled memory, which goes back when the last holder disposes it.</summary>
internal sealed class ChunkBuffer(BufferPool pool, ArraySegment<byte> block, int length) : IMemoryOwner<byte>
{
    private int _holders = 1;

    public Memory<byte> Memory => block.AsMemory(0, length);

    /// <summary>The whole aligned block, for reads that must cover whole pages.</summary>
    public Memory<byte> Block => block;

    /// <summary>Adds a holder. The caller must be one already.</summary>
    public ChunkBuffer Share()
    {
        ObjectDisposedException.ThrowIf(Interlocked.Increment(ref _holders) <= 1, this);
        return this;
    }

    public void Dispose()
    {
        if (Interlocked.Decrement(ref _holders) == 0)
        {
            pool.Return(block);
        }
    }
}
