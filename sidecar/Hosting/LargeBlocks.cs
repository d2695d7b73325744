using System.Buffers;
using Microsoft.AspNetCore.Connections;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Hosting;

/// <summary>
/// Connection buffers for a node that has few connections and takes in whole titles. Kestrel reads one block with each
/// system call, and its own blocks hold 4 KiB.
/// </summary>
internal sealed class LargeBlocks : MemoryPool<byte>, IMemoryPoolFactory<byte>
{
    private readonly BufferPool _blocks = new(maxIdleBytes: 32 << 20);

    public override int MaxBufferSize => 128 << 10;

    public MemoryPool<byte> Create(MemoryPoolOptions? options = null) => this;

    public override IMemoryOwner<byte> Rent(int minBufferSize = -1) => _blocks.Rent(MaxBufferSize);

    protected override void Dispose(bool disposing)
    {
    }
}
