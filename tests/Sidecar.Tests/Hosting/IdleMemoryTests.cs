using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Tests.Hosting;

public sealed class IdleMemoryTests
{
    private const int ChunkBytes = 64 << 10;
    private const int HeartbeatBytes = 1 << 20;

    private readonly BufferPool _pool = new(maxIdleBytes: 1 << 20);
    private readonly IdleMemory _memory;
    private long _allocated;
    private int _collections;
    private TimeSpan _cost;

    public IdleMemoryTests() => _memory = new(_pool, () => _allocated, () =>
    {
        _collections++;
        return _cost;
    });

    [Fact]
    public void Buffers_are_kept_while_chunks_flow_and_given_up_after_half_a_minute_without()
    {
        var block = UseBuffer();
        for (var period = 0; period < 10; period++)
        {
            Pass(periods: 3, HeartbeatBytes);
            Assert.Same(block, UseBuffer());
        }

        Assert.Equal(0, _collections);

        Pass(periods: 4, HeartbeatBytes);
        Assert.Equal(1, _collections);
        Assert.NotSame(block, UseBuffer());
    }

    [Theory]
    [InlineData(10 << 20)]
    [InlineData(0)]
    public void Nothing_is_collected_in_a_process_that_is_busy_or_has_no_garbage(int bytesEach)
    {
        Pass(periods: 100, bytesEach);

        Assert.Equal(0, _collections);
    }

    [Fact]
    public void Collections_take_a_thousandth_of_the_time()
    {
        _cost = IdleMemory.Period / 100;

        Pass(periods: 100, HeartbeatBytes);

        Assert.Equal(10, _collections);
    }

    private byte[]? UseBuffer()
    {
        using var buffer = _pool.Rent(ChunkBytes);
        return buffer.Block.Array;
    }

    private void Pass(int periods, int bytesEach)
    {
        for (var period = 0; period < periods; period++)
        {
            _allocated += bytesEach;
            _memory.Tick();
        }
    }
}
