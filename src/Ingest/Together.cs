namespace Rondo.Ingest;

internal static class Together
{
    /// <summary>Runs tasks side by side. The first failure is the cause, and is thrown only when the others have ended.</summary>
    public static async Task RunAsync(Func<CancellationToken, Task[]> start, CancellationToken cancel)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var tasks = start(stop.Token);
        try
        {
            await foreach (var task in Task.WhenEach(tasks))
            {
                await task;
            }
        }
        finally
        {
            await stop.CancelAsync();
            await Task.WhenAll(tasks).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
