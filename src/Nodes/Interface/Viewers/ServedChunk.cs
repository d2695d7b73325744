using Rondo.Nodes.Runtime;
using Rondo.Packaging.Playlists;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>What a request for a chunk was served from. The names are a metric's labels.</summary>
internal enum ChunkService
{
    Reserved,

    /// <summary>Spare time, for a viewer who was let in but holds no reservation at the moment.</summary>
    Unreserved,

    /// <summary>Spare time, for a request that never has a reservation.</summary>
    Spare,
}

/// <summary>The host's answer to one request.</summary>
internal interface IAnswer
{
    /// <summary>Sends the headers.</summary>
    /// <returns>The range of the body that is to follow; null when none is.</returns>
    (long Start, long End)? Begin(string contentType, long length);

    /// <summary>Sends two runs of bytes, which may be reused once it has ended.</summary>
    /// <returns>False when the viewer has gone.</returns>
    ValueTask<bool> WriteAsync(ReadOnlyMemory<byte> head, ReadOnlyMemory<byte> tail);
}

/// <summary>A chunk that has been read. It counts against the node's limits until it is disposed, which any thread may do.</summary>
internal sealed class ServedChunk(ChunkBuffer buffer, ChunkService service, NodeLoop loop, Action release) : IDisposable
{
    public ChunkBuffer Buffer => buffer;

    public ChunkService Service => service;

    /// <summary>Set when the chunk is that of a lower rendition than was asked for.</summary>
    public int? SubstituteTrack { get; init; }

    /// <summary>The highest bits a second that the player would get now; null when that is not known, or all are reserved.</summary>
    public long? AdvisedBitrate { get; init; }

    /// <summary>Packages the chunk and sends it, off the loop.</summary>
    public async ValueTask SendAsync(ServedSegment served, Presentation presentation, IAnswer answer)
    {
        using var body = SegmentBody.Of(served, buffer.Memory, presentation);
        if (answer.Begin(served.ContentType, body.Length) is not var (start, end))
        {
            return;
        }

        var at = 0L;
        foreach (var piece in body.Pieces())
        {
            var (head, tail) = piece.Within(start - at, end - at);
            at += piece.Length;
            if ((at > start && !await answer.WriteAsync(head, tail)) || at >= end)
            {
                return;
            }
        }
    }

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
