using System.Net;
using System.Text;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Live;

/// <summary>An HTTP proxy for ffmpeg, so that each address that a playlist or a redirect names passes the guard.</summary>
internal sealed class GuardedProxy(Func<IPAddress, bool> allows) : LoopbackRelay
{
    private const int MaxHeadBytes = 16 << 10;

    /// <summary>A connection stays with the host of its first request.</summary>
    protected override async Task RelayAsync(Stream client, CancellationToken cancel)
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
        await using var server = await GuardedConnection.OpenAsync(new(target.IdnHost, target.Port), allows, cancel);
        await (isTunnel
            ? client.WriteAsync("HTTP/1.1 200 OK\r\n\r\n"u8.ToArray(), cancel)
            : server.WriteAsync(Encoding.Latin1.GetBytes($"{request[0]} {target.PathAndQuery} {request[2]}"), cancel));
        await Task.WhenAny(client.CopyToAsync(server, cancel), server.CopyToAsync(client, cancel));
    }
}
