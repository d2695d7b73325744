using Rondo.Cli.Load;

namespace Rondo.Cli.Up.WebConsole;

/// <summary>Totals over all the viewers that were added from the console.</summary>
internal sealed record CrowdSummary(
    bool Running, int Viewers, int Admitted, int Refused, int Stalled, int Failed, string? FirstFailure);

/// <summary>The crowds that were started from the console, bounded in size and in time.</summary>
internal sealed class ConsoleCrowds : IDisposable
{
    public const int MaxViewers = 500;

    private const double ArrivalsPerSecond = 10;

    private static readonly TimeSpan MaxRun = TimeSpan.FromMinutes(10);

    private readonly List<Run> _runs = [];

    public CrowdSummary Summary()
    {
        lock (_runs)
        {
            var reports = _runs.ConvertAll(run => run.Crowd.Report());
            return new(
                _runs.Exists(run => !run.Ended.IsCompleted),
                reports.Sum(report => report.Viewers),
                reports.Sum(report => report.Admitted),
                reports.Sum(report => report.Refused),
                reports.Sum(report => report.Stalled),
                reports.Sum(report => report.Failed),
                reports.Select(report => report.FirstFailure).FirstOrDefault(failure => failure is not null));
        }
    }

    /// <summary>
    /// Starts a crowd, and forgets those that have ended. Returns false instead if the total would exceed <see cref="MaxViewers"/>.
    /// </summary>
    public bool TryAdd(IReadOnlyList<Uri> urls, int viewers)
    {
        lock (_runs)
        {
            if (_runs.Where(run => !run.Ended.IsCompleted).Sum(run => run.Viewers) + viewers > MaxViewers)
            {
                return false;
            }

            foreach (var ended in _runs.FindAll(run => run.Ended.IsCompleted))
            {
                ended.Stop.Dispose();
                _runs.Remove(ended);
            }

            var stop = new CancellationTokenSource();
            var crowd = new Crowd(new(urls, viewers)
            {
                Ramp = TimeSpan.FromSeconds(viewers / ArrivalsPerSecond),
                Duration = MaxRun,
                Retry = Retry.Politely,
                Closes = true,
            });
            _runs.Add(new(crowd, viewers, stop, Task.Run(() => crowd.RunAsync(stop.Token))));
            return true;
        }
    }

    public Task StopAsync()
    {
        lock (_runs)
        {
            List<Task> stopping = [];
            foreach (var run in _runs)
            {
                stopping.Add(run.Stop.CancelAsync());
                stopping.Add(run.Ended);
            }

            return Task.WhenAll(stopping);
        }
    }

    public void Dispose() => _ = StopAsync();

    private sealed record Run(Crowd Crowd, int Viewers, CancellationTokenSource Stop, Task Ended);
}
