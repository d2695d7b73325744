using System.Buffers;
using System.IO.Pipelines;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;

namespace Rondo.Sidecar.Viewers;

/// <summary>
/// Takes the place of Kestrel's output below TLS. That writes each record of 16 KiB alone, and flushes after the last. Kestrel would make
/// a call to the kernel of each, and this makes one of several.
/// </summary>
internal sealed class RecordWriter(Socket socket, ConnectionContext connection) : SocketWriter(socket, connection)
{
    /// <summary>With one more record, they fit a pooled buffer of 128 KiB.</summary>
    private const int BytesForOneSend = 100 << 10;

    public static ConnectionDelegate InstallBelowTls(ConnectionDelegate next) =>
        connection => RunAsync(next, connection, new RecordWriter(SocketOf(connection), connection));

    public override ValueTask<FlushResult> WriteAsync(ReadOnlyMemory<byte> source, CancellationToken cancellationToken = default)
    {
        // A full record is seldom the last, so room for the rest is taken at once.
        GetMemory(Unsent == 0 && source.Length > BytesForOneSend / 8 ? BytesForOneSend : source.Length);
        this.Write(source.Span);
        return Unsent < BytesForOneSend ? default : FlushAsync(cancellationToken);
    }
}
