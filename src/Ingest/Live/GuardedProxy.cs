using System.Net;
using System.Net.Sockets;
using System.Text;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Live;

/// <summary>An HTTP proxy for ffmpeg, so that each address that a playlist or a redirect names passes the guard.</summary>
internal sealed class GuardedProxy : IDisposable
{
    private const int MaxHeadBytes = 16 << 10;

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _disposed = new();
    private readonly Func<IPAddress, bool> _allows;

    public GuardedProxy(Func<IPAddress, bool> allows)
    {
        _allows = allows;
        _listener.Start();
        _ = AcceptAsync(_disposed.Token);
    }

    public string Url => $"http://{_listener.LocalEndpoint}";

    /// <summary>Why it last refused an address; null if it never has.</summary>
    public string? Refusal { get; private set; }

    public void Dispose()
    {
        _disposed.Cancel();
        _disposed.Dispose();
        _listener.Dispose();
    }

    private async Task AcceptAsync(CancellationToken cancel)
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptSocketAsync(cancel), cancel);
        }
    }

    /// <summary>A connection stays with the host of its first request.</summary>
    private async Task RelayAsync(Socket socket, CancellationToken cancel)
    {
        await using var client = new NetworkStream(socket, ownsSocket: true);
        try
        {
            var bytes = new byte[MaxHeadBytes];
            var length = 0;
            while (bytes.AsSpan(0, length).IndexOf("\r\n\r\n"u8) < 0)
            {
                length += await client.ReadAtLeastAsync(bytes.AsMemory(length), 1, cancellationToken: cancel);
            }

            var request = Encoding.Latin1.GetString(bytes, 0, length).Split(' ', 3);
            var isTunnel = request[0] == "CONNECT";
            var target = new Uri(isTunnel ? $"https://{request[1]}" : request[1]);
            await using var server = await GuardedConnection.OpenAsync(new(target.IdnHost, target.Port), _allows, cancel);
            await (isTunnel
                ? client.WriteAsync("HTTP/1.1 200 OK\r\n\r\n"u8.ToArray(), cancel)
                : server.WriteAsync(Encoding.Latin1.GetBytes($"{request[0]} {target.PathAndQuery} {request[2]}"), cancel));
            await Task.WhenAny(client.CopyToAsync(server, cancel), server.CopyToAsync(client, cancel));
        }
        catch (RefusedAddressException refusal)
        {
            Refusal = refusal.Message;
        }
        catch (Exception error) when (error is IOException or SocketException or FormatException or OperationCanceledException)
        {
            // ffmpeg sees the connection close, and says so.
        }
    }
}
