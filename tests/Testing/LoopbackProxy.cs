using System.Net;
using System.Net.Sockets;

namespace Rondo.Testing;

/// <summary>Passes connections on to a port on loopback. A subclass decides how the bytes travel.</summary>
internal abstract class LoopbackProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    protected LoopbackProxy(int port)
    {
        _listener.Start();
        _ = AcceptAsync(port);
    }

    public string Url => $"http://{_listener.LocalEndpoint}";

    public void Dispose() => _listener.Dispose();

    /// <summary>Both connections are closed when this ends.</summary>
    protected abstract Task CarryAsync(Stream client, Stream server);

    private async Task AcceptAsync(int port)
    {
        while (true)
        {
            _ = PassAsync(await _listener.AcceptTcpClientAsync(), port);
        }
    }

    private async Task PassAsync(TcpClient client, int port)
    {
        using (client)
        {
            using var server = new TcpClient { NoDelay = true };
            client.NoDelay = true;
            await server.ConnectAsync(IPAddress.Loopback, port);
            await CarryAsync(client.GetStream(), server.GetStream());
        }
    }
}
