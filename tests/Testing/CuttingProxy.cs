namespace Rondo.Testing;

/// <summary>Cuts one of its connections once, as a network does.</summary>
/// <param name="cutAfterBytes">The connection is cut that carries the clients' bytes past this number.</param>
/// <param name="mayCut">The connection stands still until this holds.</param>
internal sealed class CuttingProxy(int port, long cutAfterBytes, Func<bool> mayCut) : LoopbackProxy(port)
{
    private long _sentBytes;
    private bool _hasCut;

    protected override Task CarryAsync(Stream client, Stream server) => Task.WhenAny(server.CopyToAsync(client), SendAsync(client, server));

    private async Task SendAsync(Stream from, Stream to)
    {
        var buffer = new byte[16 << 10];
        while (await from.ReadAsync(buffer) is > 0 and var count)
        {
            if (Interlocked.Add(ref _sentBytes, count) > cutAfterBytes && !_hasCut)
            {
                _hasCut = true;
                await Wait.UntilAsync(mayCut);
                return;
            }

            await to.WriteAsync(buffer.AsMemory(0, count));
        }
    }
}
