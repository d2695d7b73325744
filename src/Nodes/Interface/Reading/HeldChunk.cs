using Rondo.Core;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Reading;

/// <summary>A chunk and the count of its holders. When the last lets go, the read is cancelled or the buffer returned.</summary>
internal sealed class HeldChunk : IDisposable
{
    private readonly CancellationTokenSource _unwanted = new();
    private readonly Action<HeldChunk> _released;
    private int _holders = 1;

    public HeldChunk(ChunkRead read, Func<CancellationToken, Task<ChunkBuffer>> load, Action<HeldChunk> released)
    {
        Read = read;
        Loaded = load(_unwanted.Token);
        _released = released;
    }

    public ChunkRead Read { get; }

    public Task<ChunkBuffer> Loaded { get; }

    public bool IsLoaded => Loaded.IsCompletedSuccessfully;

    /// <summary>The memory that it takes.</summary>
    public int Capacity => BufferPool.CapacityFor(Read.Segment.Chunk.Length);

    /// <summary>Whether another read of the same chunk can use this one in place of its own.</summary>
    public bool CanServe(ChunkRead other) => Loaded.IsCompleted ? Loaded.IsCompletedSuccessfully : other.CanWaitFor(Read);

    /// <summary>Adds a holder.</summary>
    public HeldChunk Share()
    {
        Invariant.Check(_holders > 0, "only a chunk that is held is shared");
        _holders++;
        return this;
    }

    public void Dispose()
    {
        Invariant.Check(_holders > 0, "each holder lets go once");
        _holders--;
        if (_holders == 0)
        {
            _released(this);
            _ = EndAsync();
        }
    }

    private async Task EndAsync()
    {
        _unwanted.Cancel();
        await Loaded.Ended();
        if (Loaded.IsCompletedSuccessfully)
        {
            Loaded.Result.Dispose();
        }

        _unwanted.Dispose();
    }
}
