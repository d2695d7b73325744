using Rondo.Cli.Load;

namespace Rondo.Testing;

/// <summary>A crowd that plays until it is stopped. It also leaves when a test fails, so that the next finds an idle cluster.</summary>
internal sealed class RunningCrowd : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly Crowd _crowd;
    private readonly Task<CrowdReport> _run;

    public RunningCrowd(CrowdOptions options, Tally? tally = null)
    {
        _crowd = new(options, tally ?? new());
        _run = _crowd.RunAsync(_stop.Token);
    }

    public CrowdReport Report() => _crowd.Report();

    public async Task<CrowdReport> StopAsync()
    {
        await _stop.CancelAsync();
        return await _run;
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _stop.Dispose();
    }
}
