using System.Diagnostics;

namespace Rondo.Comparisons.Peers;

/// <summary>The answers of all its connections share one limit, and each request is delayed.</summary>
internal sealed class NarrowLink(int port) : LoopbackProxy(port)
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Lock _lock = new();
    private TimeSpan _freeAt;

    public double BytesPerSecond { get; set; } = double.PositiveInfinity;

    public TimeSpan Delay { get; set; }

    protected override Task CarryAsync(Stream client, Stream server) =>
        Task.WhenAny(CopyAsync(client, server, _ => Delay), CopyAsync(server, client, TurnOf));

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
}
