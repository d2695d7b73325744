using Rondo.Cli.Load;
using Rondo.Comparisons.Peers;

namespace Rondo.Comparisons.Scenarios;

/// <summary>
/// Rondo and nginx on one throttled disk, as more viewers come than it can feed. Every viewer has a title of its own.
/// </summary>
internal static class Overload
{
    public const long DiskBytesPerSecond = 20_000_000;

    /// <summary>The kernel limits bytes only, so reads are declared as plentiful.</summary>
    public const string Disk = "bandwidth: 20M, iops: 20000";

    private const int BurstySources = 24;

    private static readonly double[] Loads = [2, 1.3, 1, 0.8];
    private static readonly TimeSpan Ramp = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan Length = TimeSpan.FromSeconds(100);

    public static async Task RunAsync(bool bursty)
    {
        var recordings = new List<RecordedTitle>();
        for (var seed = 0; seed < (bursty ? BurstySources : 1); seed++)
        {
            var source = await (bursty ? BenchTitles.BurstyAsync(seed) : BenchTitles.ConstantAsync());
            recordings.Add(await RecordedTitle.IngestAsync(source, Path.GetTempPath()));
        }

        var rate = recordings.Average(recording => recording.RateWithSound(0));
        var bound = DiskBytesPerSecond / rate;
        Console.WriteLine($"Titles average {rate * 8 / 1e6:0.00} Mb/s, so the disk can feed {bound:0.0} viewers.\n");

        var crowd = (int)Math.Round(Loads[0] * bound);
        await using var rivals = await Rivals.StartAsync(recordings, titles: crowd, nginxThreads: false);
        Figures.Header("Origin", "Load", "Viewers", "Refused", "Stalled", "Played clean", "Of the bound", "95% start", "Longest wait");
        foreach (var load in Loads)
        {
            var options = CrowdOf((int)Math.Round(load * bound));
            Print("Rondo", $"{load}x", await rivals.PlayOnRondoAsync(options), bound);
            Print("nginx", $"{load}x", await rivals.PlayOnNginxAsync(options), bound);
        }

        var greedy = CrowdOf(crowd) with { Downloaders = 8, Retry = Retry.AtOnce };
        Print("Rondo", "2x, 8 downloaders, retries at once", await rivals.PlayOnRondoAsync(greedy), bound);
        await PrintCappedAsync(rivals, crowd, bound);
    }

    /// <summary>The first viewers of the crowd are let in and the rest are turned away, at the largest number that holds.</summary>
    private static async Task PrintCappedAsync(Rivals rivals, int crowd, double bound)
    {
        for (var share = 0.95; share > 0.5; share -= 0.05)
        {
            var cap = (int)Math.Round(share * bound);
            var capped = await rivals.PlayOnNginxAsync(CrowdOf(cap) with { Ramp = Ramp * cap / crowd });
            if (capped.Played == cap)
            {
                Print("nginx", $"2x, capped at {cap}", capped with { Viewers = crowd, Refused = crowd - cap }, bound);
                return;
            }
        }
    }

    private static CrowdOptions CrowdOf(int viewers) => new([], viewers) { Ramp = Ramp, Duration = Length };

    private static void Print(string origin, string load, CrowdReport report, double bound) => Figures.Row(
        origin,
        load,
        report.Viewers,
        report.Refused,
        report.Admitted - report.Played,
        report.Played,
        $"{report.Played / bound:0.00}",
        $"{report.StartSeconds95:0.0} s",
        report.Timeouts > 0 ? $"{report.Timeouts} timeouts" : $"{report.LongestWaitSeconds:0.0} s");
}
