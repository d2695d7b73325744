using System.Text.Json;

namespace Rondo.Kubernetes.Tests.Harness;

/// <summary>Viewers, played by <c>rondo load</c> through the Service, who watch until they are told to stop.</summary>
internal sealed class Audience : IAsyncDisposable
{
    private readonly Origin _origin;
    private readonly string _pidFile = $"/tmp/{Guid.NewGuid():N}";
    private readonly Task<ToolResult> _run;

    // A third of a player's usual buffer, so that an outage shows sooner.
    private Audience(Origin origin, int viewers, string url) => (_origin, _run) = (origin, origin.ShellAsync(
        $"echo $$ > {_pidFile}; exec rondo load '{url}' --viewers {viewers} --ramp 2s --buffer 10s --json"));

    /// <summary>Returns once all of them are playing.</summary>
    public static async Task<Audience> StartAsync(Origin origin, int viewers = 6, string? url = null)
    {
        var before = await origin.MetricAsync("interface", "rondo_start_delay_seconds_count");
        var audience = new Audience(origin, viewers, url ?? Origin.Url(Origin.Title));
        await Wait.UntilAsync(
            async () => audience._run.IsCompleted
                || await origin.MetricAsync("interface", "rondo_start_delay_seconds_count") >= before + viewers,
            "the viewers to start");
        Assert.False(audience._run.IsCompleted, audience._run.IsCompleted ? $"{await audience._run}" : null);
        return audience;
    }

    /// <summary>Fails unless every viewer was let in and played without a stall; describes how they fared.</summary>
    public async Task<string> FinishAsync()
    {
        Assert.False(_run.IsCompleted, _run.IsCompleted ? $"The viewers left early: {await _run}" : null);
        await DisposeAsync();
        var result = await _run;
        Assert.True(result.ExitCode == 0, $"{result}");

        var report = JsonElement.Parse(result.Output);
        Assert.Equal(report.GetProperty("viewers").GetInt32(), report.GetProperty("played").GetInt32());
        return $"{report.GetProperty("played")} viewers for {report.GetProperty("seconds").GetDouble():0} s, "
            + $"{report.GetProperty("stalled")} stalled, longest wait {report.GetProperty("longestWaitSeconds").GetDouble():0.0} s";
    }

    public async ValueTask DisposeAsync()
    {
        if (!_run.IsCompleted)
        {
            await _origin.ShellAsync($"kill $(cat {_pidFile})");
            await _run;
        }
    }
}
