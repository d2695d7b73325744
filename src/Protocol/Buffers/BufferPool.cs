using System.Numerics;
using System.Runtime.InteropServices;

namespace Rondo.Protocol.Buffers;

/// <summary>Page-aligned chunk buffers, reused so that serving a chunk allocates nothing large.</summary>
internal sealed class BufferPool(long maxIdleBytes) : IChunkPool
{
    /// <summary>Reads that bypass the page cache need their memory, offset and length aligned to this.</summary>
    public const int Alignment = 4096;

    private readonly Lock _lock = new();

    /// <summary>By capacity, each with the latest to come back at its end.</summary>
    private readonly Dictionary<int, List<IdleBlock>> _idle = [];
    private long _returns;
    private long _idleBytes;
    private long _rentedBytes;

    public static BufferPool Shared { get; } = new(maxIdleBytes: 64 << 20);

    public long RentedBytes => Volatile.Read(ref _rentedBytes);

    /// <summary>How many buffers have come back, which shows whether the pool is in use.</summary>
    public long Returns => Volatile.Read(ref _returns);

    /// <summary>Eight sizes to each doubling waste at most an eighth.</summary>
    public static int CapacityFor(int length)
    {
        var step = Math.Max(Alignment, (int)(BitOperations.RoundUpToPowerOf2((uint)length) / 16));
        return Math.Max(1, (length + step - 1) / step) * step;
    }

    public ChunkBuffer Rent(int length)
    {
        var capacity = CapacityFor(length);
        lock (_lock)
        {
            _rentedBytes += capacity;
            if (_idle.TryGetValue(capacity, out var sameSize) && sameSize is [.., var latest])
            {
                sameSize.RemoveAt(sameSize.Count - 1);
                _idleBytes -= capacity;
                return new ChunkBuffer(this, latest.Block, length);
            }
        }

        var array = GC.AllocateUninitializedArray<byte>(capacity + Alignment, pinned: true);
        var skip = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & (Alignment - 1));
        return new ChunkBuffer(this, new ArraySegment<byte>(array, skip, capacity), length);
    }

    public void DropIdle()
    {
        lock (_lock)
        {
            _idle.Clear();
            _idleBytes = 0;
        }
    }

    void IChunkPool.Return(ChunkBuffer buffer)
    {
        var block = buffer.Block;
        lock (_lock)
        {
            _rentedBytes -= block.Count;
            _idleBytes += block.Count;
            _returns++;
            ref var sameSize = ref CollectionsMarshal.GetValueRefOrAddDefault(_idle, block.Count, out _);
            sameSize ??= [];
            sameSize.Add(new(block, _returns));
            while (_idleBytes > maxIdleBytes)
            {
                DropLongestIdle();
            }
        }
    }

    /// <summary>Sizes that are no longer asked for go first, and those in use stay.</summary>
    private void DropLongestIdle()
    {
        var sameSize = _idle.Values.Where(blocks => blocks.Count > 0).MinBy(blocks => blocks[0].Return)!;
        _idleBytes -= sameSize[0].Block.Count;
        sameSize.RemoveAt(0);
    }

    /// <param name="Return">Counts up with each block that comes back.</param>
    private readonly record struct IdleBlock(ArraySegment<byte> Block, long Return);
}
