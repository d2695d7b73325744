using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Rondo.Comparisons.Peers;

/// <summary>Passes connections on to a port on loopback. All their answers share one limit, and each request is delayed.</summary>
internal sealed class NarrowLink : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Lock _lock = new();
    private TimeSpan _freeAt;

    public NarrowLink(int port)
    {
        _listener.Start();
        _ = AcceptAsync(port);
    }

    public string Url => $"http://{_listener.LocalEndpoint}";

    public double BytesPerSecond { get; set; } = double.PositiveInfinity;

    public TimeSpan Delay { get; set; }

    public void Dispose() => _listener.Dispose();

    private static async Task CopyAsync(Stream from, Stream to, Func<int, TimeSpan> waitFor)
    {
        var buffer = new byte[64 << 10];
        while (await from.ReadAsync(buffer) is > 0 and var count)
        {
            await Task.Delay(waitFor(count));
            await to.WriteAsync(buffer.AsMemory(0, count));
        }
    }

    private TimeSpan TurnOf(int bytes)
    {
        lock (_lock)
        {
            var now = _clock.Elapsed;
            _freeAt = (_freeAt > now ? _freeAt : now) + TimeSpan.FromSeconds(bytes / BytesPerSecond);
            return _freeAt - now;
        }
    }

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
            await Task.WhenAny(
                CopyAsync(client.GetStream(), server.GetStream(), _ => Delay), CopyAsync(server.GetStream(), client.GetStream(), TurnOf));
        }
    }
}
