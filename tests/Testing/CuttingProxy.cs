using System.Net;
using System.Net.Sockets;

namespace Rondo.Testing;

/// <summary>Passes connections on to a port on loopback, and cuts one of them once, as a network does.</summary>
internal sealed class CuttingProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly Func<bool> _mayCut;
    private long _sentBytes;
    private bool _hasCut;

    /// <param name="cutAfterBytes">The connection is cut that carries the clients' bytes past this number.</param>
    /// <param name="mayCut">The connection stands still until this holds.</param>
    public CuttingProxy(int port, long cutAfterBytes, Func<bool> mayCut)
    {
        _mayCut = mayCut;
        _listener.Start();
        _ = AcceptAsync(port, cutAfterBytes);
    }

    public Uri Url => new($"http://{_listener.LocalEndpoint}");

    public void Dispose() => _listener.Dispose();

    private async Task AcceptAsync(int port, long cutAfterBytes)
    {
        while (true)
        {
            _ = PassAsync(await _listener.AcceptTcpClientAsync(), port, cutAfterBytes);
        }
    }

    private async Task PassAsync(TcpClient client, int port, long cutAfterBytes)
    {
        using (client)
        {
            using var server = new TcpClient();
            await server.ConnectAsync(IPAddress.Loopback, port);
            await Task.WhenAny(server.GetStream().CopyToAsync(client.GetStream()), SendAsync(client.GetStream(), server.GetStream()));
        }

        async Task SendAsync(Stream from, Stream to)
        {
            var buffer = new byte[16 << 10];
            while (await from.ReadAsync(buffer) is > 0 and var count)
            {
                if (Interlocked.Add(ref _sentBytes, count) > cutAfterBytes && !_hasCut)
                {
                    _hasCut = true;
                    await Wait.UntilAsync(_mayCut);
                    return;
                }

                await to.WriteAsync(buffer.AsMemory(0, count));
            }
        }
    }
}
