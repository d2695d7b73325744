using Rondo.Protocol.Buffers;

namespace Rondo.Simulation.World;

/// <summary>One process's chunk buffers. Each has a length and a checksum but no bytes, and is counted so that a leak shows.</summary>
internal sealed class SimulatedChunks : IChunkPool
{
    public long RentedBytes { get; private set; }

    public ChunkBuffer Rent(int length, ulong checksum)
    {
        RentedBytes += BufferPool.CapacityFor(length);
        return new(this, ArraySegment<byte>.Empty, length, checksum);
    }

    public void Return(ChunkBuffer buffer) => RentedBytes -= BufferPool.CapacityFor(buffer.Length);
}
