using System.Net;
using System.Net.Sockets;

namespace Rondo.Sidecar.Tests.Hosting;

/// <summary>Passes connections on to a node's port, and keeps the bytes that come back.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    /// <summary>By connection, since the bytes of several would be mixed up.</summary>
    private readonly Dictionary<Socket, List<byte>> _answers = [];

    public Relay(string target)
    {
        _listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = PassOnAsync(await _listener.AcceptSocketAsync(), IPEndPoint.Parse(target));
            }
        });
    }

    public string Address => $"{_listener.LocalEndpoint}";

    public bool HasSeen(ReadOnlyMemory<byte> bytes)
    {
        lock (_answers)
        {
            return _answers.Values.Any(answers => answers.ToArray().AsSpan().IndexOf(bytes.Span) >= 0);
        }
    }

    public void Dispose() => _listener.Dispose();

    private async Task PassOnAsync(Socket socket, IPEndPoint target)
    {
        await using var caller = new NetworkStream(socket, ownsSocket: true);
        var buffer = new byte[1 << 16];
        using var callee = new TcpClient();
        await callee.ConnectAsync(target);
        _ = caller.CopyToAsync(callee.GetStream()).ContinueWith(_ => callee.Close(), TaskScheduler.Default);
        while (await callee.GetStream().ReadAsync(buffer) is > 0 and var length)
        {
            lock (_answers)
            {
                _answers.TryAdd(socket, []);
                _answers[socket].AddRange(buffer.AsSpan(0, length));
            }

            await caller.WriteAsync(buffer.AsMemory(0, length));
        }
    }
}
