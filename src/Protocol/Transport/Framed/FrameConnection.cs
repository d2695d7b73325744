using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using Rondo.Protocol.Buffers;

namespace Rondo.Protocol.Transport.Framed;

/// <summary>A frame that has been read. Whoever gets it disposes the body.</summary>
internal readonly record struct ReceivedFrame(Frame Frame, byte[] Head, ChunkBuffer Body);

/// <summary>Frames over a socket whose two ends have proved who they are. One task reads, and any number may send.</summary>
/// <param name="tls">Null when both ends are on loopback, so that nothing is encrypted.</param>
internal sealed class FrameConnection(Socket socket, SslStream? tls) : IDisposable
{
    /// <summary>Takes several small frames in one system call. A larger body is read straight into its own buffer.</summary>
    private const int ReadBufferBytes = 4096;

    private readonly Stream _input = tls ?? (Stream)new BufferedStream(new NetworkStream(socket), ReadBufferBytes);
    private readonly SemaphoreSlim _sending = new(1);
    private readonly byte[] _header = new byte[Frame.Size];

    /// <summary>Whether an exception means that a connection has broken, or could not be made.</summary>
    public static bool IsBreak(Exception error) =>
        error is IOException or SocketException or ObjectDisposedException or AuthenticationException;

    public async ValueTask<ReceivedFrame> ReadAsync(CancellationToken cancel = default)
    {
        await _input.ReadExactlyAsync(_header, cancel).ConfigureAwait(false);
        var frame = Frame.Parse(_header);
        var head = frame.HeadLength == 0 ? [] : new byte[frame.HeadLength];
        await _input.ReadExactlyAsync(head, cancel).ConfigureAwait(false);
        var body = BufferPool.Shared.Rent(frame.BodyLength);
        try
        {
            await _input.ReadExactlyAsync(body.Memory, cancel).ConfigureAwait(false);
            return new(frame, head, body);
        }
        catch
        {
            body.Dispose();
            throw;
        }
    }

    /// <param name="cancel">Ends only the wait for a turn. Half a frame would spoil all that follow.</param>
    public async Task SendAsync(Frame frame, byte[]? head = null, ReadOnlyMemory<byte> body = default, CancellationToken cancel = default)
    {
        head ??= [];
        var start = new byte[Frame.Size + head.Length];
        (frame with { HeadLength = head.Length, BodyLength = body.Length }).Write(start);
        head.CopyTo(start, Frame.Size);
        await _sending.WaitAsync(cancel).ConfigureAwait(false);
        try
        {
            if (tls is null)
            {
                await socket.SendBothAsync(start, body).ConfigureAwait(false);
                return;
            }

            await tls.WriteAsync(start, CancellationToken.None).ConfigureAwait(false);
            await tls.WriteAsync(body, CancellationToken.None).ConfigureAwait(false);
            await tls.FlushAsync(CancellationToken.None).ConfigureAwait(false);
        }
        catch
        {
            Dispose();
            throw;
        }
        finally
        {
            _sending.Release();
        }
    }

    /// <summary>Throws away what the peer still sends. Closing with bytes unread would reset the connection, and lose the answer.</summary>
    public async Task DrainAsync(CancellationToken cancel)
    {
        using var waste = BufferPool.Shared.Rent(ReadBufferBytes * 16);
        int received;
        do
        {
            received = await socket.ReceiveAsync(waste.Memory, cancel).ConfigureAwait(false);
        }
        while (received > 0);
    }

    /// <summary>Closing the socket ends every read and write that is under way.</summary>
    public void Dispose() => socket.Dispose();
}
