using System.Buffers;
using System.IO.Pipelines;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;

namespace Rondo.Sidecar.Viewers;

/// <summary>
/// Takes the place of Kestrel's output on a clear connection. Kestrel would copy each chunk into its own buffers, keep that copy
/// for as long as a slow viewer takes, and send it from another thread. This sends a chunk from where it lies.
/// </summary>
internal class SocketWriter(Socket socket, ConnectionContext connection) : PipeWriter
{
    private const int MinBufferBytes = 4096;

    private byte[] _buffer = [];
    private int _length;
    private ReadOnlyMemory<byte> _borrowed;
    private FileCopy? _copy;
    private bool _borrowing;

    protected int Unsent => _length;

    public static ConnectionDelegate Install(ConnectionDelegate next) => connection =>
    {
        var writer = new SocketWriter(SocketOf(connection), connection);
        connection.Features.Set(writer);
        return RunAsync(next, connection, writer);
    };

    /// <summary>Adds bytes to a response that has started, without copying them. They must stay as they are until its flush ends.</summary>
    /// <param name="body">The response's writer. It counts the bytes against Content-Length, and passes the count on to this one.</param>
    public void Append(ReadOnlyMemory<byte> bytes, FileCopy? copy, PipeWriter body)
    {
        body.GetMemory();
        _borrowed = bytes;
        _copy = copy;
        _borrowing = true;
        body.Advance(bytes.Length);
        _borrowing = false;
    }

    public override void Advance(int bytes) => _length += _borrowing ? 0 : bytes;

    public override Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public override Memory<byte> GetMemory(int sizeHint = 0)
    {
        var needed = _length + Math.Max(1, sizeHint);
        if (needed > _buffer.Length)
        {
            var larger = ArrayPool<byte>.Shared.Rent(Math.Max(needed, Math.Max(MinBufferBytes, 2 * _buffer.Length)));
            _buffer.AsSpan(0, _length).CopyTo(larger);
            Return(_buffer);
            _buffer = larger;
        }

        return _buffer.AsMemory(_length);
    }

    /// <summary>Ends when the kernel has taken every byte. Kestrel's timeouts end it by closing the socket.</summary>
    public override async ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default)
    {
        var written = new ArraySegment<byte>(_buffer, 0, _length);
        var borrowed = _borrowed;
        var copy = _copy;
        _buffer = [];
        _length = 0;
        _borrowed = default;
        _copy = null;
        try
        {
            var sent = copy?.File.SendNow(socket, written, copy.Value.Offset, borrowed.Length) ?? 0;
            borrowed = borrowed[Math.Max(0, sent - written.Count)..];
            written = written[Math.Min(sent, written.Count)..];
            if (!borrowed.IsEmpty)
            {
                await socket.SendAsync([written, MemoryMarshal.TryGetArray(borrowed, out var array) ? array : borrowed.ToArray()]);
            }
            else if (written.Count > 0)
            {
                await socket.SendAsync(written.AsMemory(), CancellationToken.None);
            }

            return default;
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            connection.Abort();
            return new(isCanceled: false, isCompleted: true);
        }
        finally
        {
            Return(written.Array!);
        }
    }

    public override void CancelPendingFlush() => connection.Abort();

    public override void Complete(Exception? exception = null)
    {
        Return(_buffer);
        _buffer = [];
        _length = 0;
    }

    protected static Socket SocketOf(ConnectionContext connection) => connection.Features.Get<IConnectionSocketFeature>()!.Socket;

    protected static async Task RunAsync(ConnectionDelegate next, ConnectionContext connection, SocketWriter writer)
    {
        var original = connection.Transport;
        connection.Transport = new Pipes(original.Input, writer);
        try
        {
            await next(connection);
        }
        finally
        {
            connection.Transport = original;
        }
    }

    private static void Return(byte[] buffer)
    {
        if (buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private sealed record Pipes(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
