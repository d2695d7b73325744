using System.Diagnostics;
using Habits = Rondo.Simulation.Viewers.Habits;

namespace Rondo.Cli.Load;

/// <summary>Many viewers with playout buffers.</summary>
/// <param name="tally">It may come from an earlier crowd on the same URLs, so that this crowd's bytes are compared with those.</param>
internal sealed class Crowd(CrowdOptions options, Tally tally)
{
    private static readonly TimeSpan PauseBetweenDownloads = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan CountInterval = TimeSpan.FromMilliseconds(250);

    private readonly Player[] _players = [.. Enumerable.Range(0, options.Viewers).Select(number => NewPlayer(number, options, tally))];
    private readonly Tally _downloads = new();
    private readonly Stopwatch _clock = new();
    private int _maxPlaying;

    public Crowd(CrowdOptions options)
        : this(options, new())
    {
    }

    /// <summary>Cancelling ends the run early, with a report of what has happened.</summary>
    public async Task<CrowdReport> RunAsync(CancellationToken cancel)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        stop.CancelAfter(options.Duration ?? Timeout.InfiniteTimeSpan);
        _clock.Start();
        List<Task> others = [CountAsync(stop.Token)];
        for (var number = 0; number < options.Downloaders; number++)
        {
            others.Add(DownloadAsync(number, stop.Token));
        }

        await Task.WhenAll(_players.Select((player, i) => ArriveAsync(player, options.Ramp * i / options.Viewers, stop.Token)));
        await stop.CancelAsync();
        await Task.WhenAll(others);
        return Report();
    }

    public CrowdReport Report()
    {
        var admitted = _players.Where(player => player.Admitted).ToArray();
        var refused = _players.Where(player => player is { Admitted: false, Failure: null })
            .Select(player => player.RefusedFor).OfType<string>().ToArray();
        var starts = admitted.Select(player => Math.Round(player.StartDelay.TotalSeconds, 3)).Order().DefaultIfEmpty().ToArray();
        var seeks = admitted.SelectMany(player => player.SeekDelays).Select(delay => Math.Round(delay.TotalSeconds, 3)).Order().ToArray();
        return new()
        {
            Viewers = options.Viewers,
            Admitted = admitted.Length,
            Refused = refused.Length,
            RefusedBy = refused.CountBy(resource => resource).ToDictionary(),
            Played = admitted.Count(player => player.Failure is null && player.Stalled == TimeSpan.Zero),
            Stalled = admitted.Count(player => player.Stalled > TimeSpan.Zero),
            StallSeconds = Math.Round(admitted.Sum(player => player.Stalled.TotalSeconds), 3),
            Failed = _players.Count(player => player.Failure is not null),
            FirstFailure = _players.Select(player => player.Failure).FirstOrDefault(failure => failure is not null),
            PeakPlaying = _maxPlaying,
            StartSecondsMedian = starts[starts.Length / 2],
            StartSeconds95 = Percentile95(starts),
            StartSecondsLongest = starts[^1],
            Seeks = seeks.Length,
            SeekSeconds95 = Percentile95(seeks),
            MeanBitrate = (long)admitted.Select(player => player.MeanBitrate).Where(rate => rate > 0).DefaultIfEmpty().Average(),
            ShownBitrate = (long)admitted.Select(player => player.ShownBitrate).DefaultIfEmpty().Average(),
            Substitutes = tally.Substitutes,
            LongestWaitSeconds = Math.Round(tally.MaxWait.TotalSeconds, 3),
            Retries = tally.Retries,
            Timeouts = tally.Timeouts,
            Mismatches = tally.Mismatches,
            Bytes = tally.Bytes,
            DownloaderBytes = _downloads.Bytes,
            Seconds = Math.Round(_clock.Elapsed.TotalSeconds, 1),
        };
    }

    private static Player NewPlayer(int number, CrowdOptions options, Tally tally)
    {
        var habits = Habits.Of(options.Audience, number);
        return new(options.Urls[number % options.Urls.Count], habits.Buffer ?? options.Buffer, options.Retry, tally)
        {
            Habits = habits,
            Random = new(number),
        };
    }

    private static double Percentile95(double[] sorted) => sorted.ElementAtOrDefault((int)Math.Ceiling(sorted.Length * 0.95) - 1);

    /// <summary>Returns false if the run was stopped during the wait.</summary>
    private static async Task<bool> WaitAsync(TimeSpan time, CancellationToken stop)
    {
        await Task.Delay(time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !stop.IsCancellationRequested;
    }

    private async Task ArriveAsync(Player player, TimeSpan after, CancellationToken stop)
    {
        using (player)
        {
            if (await WaitAsync(after, stop))
            {
                using var leaves = CancellationTokenSource.CreateLinkedTokenSource(stop);
                leaves.CancelAfter(player.Habits.Stays ?? Timeout.InfiniteTimeSpan);
                await player.PlayAsync(leaves.Token);
                if (options.Closes && (stop.IsCancellationRequested || !leaves.IsCancellationRequested))
                {
                    await player.CloseAsync();
                }
            }
        }
    }

    private async Task DownloadAsync(int number, CancellationToken stop)
    {
        var turn = number;
        while (await WaitAsync(PauseBetweenDownloads, stop))
        {
            // Downloaders take the URLs from the end of the list, and viewers from its start.
            var url = options.Urls[^(1 + (turn % options.Urls.Count))];
            using var downloader = new Player(url, buffer: TimeSpan.MaxValue, Retry.AtOnce, _downloads);
            await downloader.PlayAsync(stop);
            turn += options.Downloaders;
        }
    }

    private async Task CountAsync(CancellationToken stop)
    {
        while (await WaitAsync(CountInterval, stop))
        {
            _maxPlaying = Math.Max(_maxPlaying, _players.Count(player => player.Playing));
        }
    }
}
