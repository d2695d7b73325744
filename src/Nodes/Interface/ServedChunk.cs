using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface;

/// <summary>What a request for a chunk was served from. The names are a metric's labels.</summary>
internal enum ChunkService
{
    Reserved,

    /// <summary>Spare time, for a viewer who was let in but holds no reservation at the moment.</summary>
    Unreserved,

    /// <summary>Spare time, for a request that never has a reservation.</summary>
    Spare,
}

/// <summary>A chunk for the host to send. It counts against the node's limits until it is disposed, which any thread may do.</summary>
internal sealed class ServedChunk(ChunkBuffer buffer, ChunkService service, NodeLoop loop, Action release) : IDisposable
{
    public ChunkBuffer Buffer => buffer;

    public ChunkService Service => service;

    /// <summary>Set when the chunk is that of a lower rendition than was asked for.</summary>
    public int? SubstituteTrack { get; init; }

    /// <summary>The highest bits a second that the player would get now; null when that is not known, or all are reserved.</summary>
    public long? AdvisedBitrate { get; init; }

    public void Dispose()
    {
        buffer.Dispose();
        _ = loop.RunAsync(() =>
        {
            release();
            return Task.FromResult(true);
        });
    }
}
