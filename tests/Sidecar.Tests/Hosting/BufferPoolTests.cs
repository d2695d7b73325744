using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Tests.Hosting;

public sealed class BufferPoolTests
{
    private const int Small = 64 << 10;
    private const int Large = 128 << 10;

    [Fact]
    public void A_pool_with_too_much_idle_drops_only_what_has_been_idle_longest()
    {
        var pool = new BufferPool(maxIdleBytes: 2 * Large);
        ChunkBuffer[] buffers = [pool.Rent(Small), pool.Rent(Large), pool.Rent(Large)];
        var arrays = Array.ConvertAll(buffers, buffer => buffer.Block.Array);

        Array.ForEach(buffers, buffer => buffer.Dispose());

        Assert.NotSame(arrays[0], pool.Rent(Small).Block.Array);
        Assert.Same(arrays[2], pool.Rent(Large).Block.Array);
        Assert.Same(arrays[1], pool.Rent(Large).Block.Array);
    }
}
