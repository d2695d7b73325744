using Rondo.Nodes.Runtime;
using Rondo.Packaging.Playlists;
using Rondo.Protocol;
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
internal sealed class ServedChunk(ChunkBuffer buffer, ChunkService service, NodeContext node, Action release) : IDisposable
{
    /// <summary>A chunk that is to take its time is sent in this many parts.</summary>
    private const int SlowParts = 8;

    public ChunkBuffer Buffer => buffer;

    public ChunkService Service => service;

    /// <summary>Set when the chunk is that of a lower rendition than was asked for.</summary>
    public int? SubstituteTrack { get; init; }

    /// <summary>What the player would get at most; null when that is not known, or all are reserved.</summary>
    public Advice? Advice { get; init; }

    /// <summary>How long its sending should take at least.</summary>
    public TimeSpan Lasts { get; set; }

    /// <summary>Packages the chunk and sends it, off the loop.</summary>
    public async ValueTask SendAsync(ServedSegment served, Presentation presentation, IAnswer answer)
    {
        using var body = SegmentBody.Of(served, buffer.Memory, presentation);
        if (answer.Begin(served.ContentType, body.Length) is not var (start, end))
        {
            return;
        }

        var began = node.Clock.Now;
        var part = Lasts > TimeSpan.Zero ? ((end - start) / SlowParts) + 1 : end - start;
        var at = 0L;
        foreach (var piece in body.Pieces())
        {
            for (var from = Math.Max(at, start); from < Math.Min(at + piece.Length, end); from += part)
            {
                await node.Clock.UntilAsync(began + (Lasts * Math.Min(1, (double)(from - start) / Math.Max(1, end - start - part))));
                var (head, tail) = piece.Within(from - at, Math.Min(from + part, end) - at);
                if (!await answer.WriteAsync(head, tail))
                {
                    return;
                }
            }

            at += piece.Length;
            if (at >= end)
            {
                return;
            }
        }
    }

    public void Dispose()
    {
        buffer.Dispose();
        _ = node.Loop.RunAsync(() =>
        {
            release();
            return Task.FromResult(true);
        });
    }
}
