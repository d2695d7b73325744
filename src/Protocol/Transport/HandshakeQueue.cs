namespace Rondo.Protocol.Transport;

/// <summary>
/// Opens the connections to one node one at a time. A handshake costs as much processor time as many chunks do. On a busy processor
/// more reads overlap, and if each began a handshake, those would slow the reads further, until nothing else got done.
/// </summary>
internal sealed class HandshakeQueue
{
    /// <summary>A request takes whichever connection is free first, so it may have ended before its own has had its turn.</summary>
    public static readonly HttpRequestOptionsKey<Func<bool>> HasEnded = new(nameof(HasEnded));

    private Task _last = Task.CompletedTask;

    public async ValueTask<Stream> OpenAsync(HttpRequestMessage request, Func<ValueTask<Stream>> open)
    {
        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await Interlocked.Exchange(ref _last, turn.Task).ConfigureAwait(false);
        try
        {
            return request.Options.TryGetValue(HasEnded, out var hasEnded) && hasEnded()
                ? throw new IOException("The connection is no longer needed.")
                : await open().ConfigureAwait(false);
        }
        finally
        {
            turn.SetResult();
        }
    }
}
