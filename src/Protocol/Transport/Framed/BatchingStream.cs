using System.Net.Sockets;

namespace Rondo.Protocol.Transport.Framed;

/// <summary>
/// Goes between TLS and a socket. TLS reads and writes one record of 16 KiB at a time, and this makes a system call for several.
/// A <see cref="BufferedStream"/> will not do for reading: when it holds less than is asked for, it waits for more, which may never come.
/// </summary>
internal sealed class BatchingStream(Socket socket) : Stream
{
    private const int BufferBytes = 80 << 10;

    private readonly byte[] _input = new byte[BufferBytes];
    private readonly BufferedStream _output = new(new NetworkStream(socket), BufferBytes);
    private ReadOnlyMemory<byte> _unread;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_unread.IsEmpty)
        {
            _unread = _input.AsMemory(0, await socket.ReceiveAsync(_input, cancellationToken).ConfigureAwait(false));
        }

        var length = Math.Min(buffer.Length, _unread.Length);
        _unread[..length].CopyTo(buffer);
        _unread = _unread[length..];
        return length;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        _output.WriteAsync(buffer, cancellationToken);

    public override Task FlushAsync(CancellationToken cancellationToken) => _output.FlushAsync(cancellationToken);

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => _output.Write(buffer, offset, count);

    public override void Flush() => _output.Flush();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
