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

    private static readonly double[] Loads = [0.8, 1, 1.3, 2];
    private static readonly TimeSpan Ramp = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan Length = TimeSpan.FromSeconds(100);

    public static async Task RunAsync(bool bursty)
    {
        var sources = new List<string>();
        for (var seed = 0; seed < (bursty ? BurstySources : 1); seed++)
        {
            sources.Add(await (bursty ? BenchTitles.BurstyAsync(seed) : BenchTitles.ConstantAsync()));
        }

        var titles =
            (int)(2.02 * DiskBytesPerSecond * BenchTitles.Seconds / sources.Average(source => new FileInfo(source).Length)) + 1;
        await using var cluster = await LocalCluster.StartAsync(Cluster("bandwidth: 10G, iops: 100000"));
        var names = await BenchTitles.IngestAsync(
            cluster, Cluster("bandwidth: 10G, iops: 100000"),
                [.. Enumerable.Range(0, titles).Select(i => sources[i % sources.Count])]);
        var root = Path.Combine(cluster.Aside, "static");
        var chunks = new List<long>();
        foreach (var name in names)
        {
            var segments = await StaticCopy.SaveAsync(cluster, name, root);
            chunks.AddRange(segments.Select(segment => new FileInfo(root + segment.AbsolutePath).Length));
        }

        var rate = (double)chunks.Sum() / names.Length / BenchTitles.Seconds;
        var bound = DiskBytesPerSecond / rate;
        Console.WriteLine(
            $"Titles average {rate * 8 / 1e6:0.00} Mb/s and peak at {chunks.Max() * 4 / 1e6:0.0}, "
                + $"so the disk can feed {bound:0.0} viewers.\n");

        await File.WriteAllTextAsync(
            Path.Combine(cluster.Folder, "manifest.yaml"),
            (await File.ReadAllTextAsync(Path.Combine(cluster.Folder, "manifest.yaml")))
                .Replace(Cluster("bandwidth: 10G, iops: 100000"), Cluster(Disk)));
        await Wait.ForAsync(() => cluster.NodeAsync("storage-0"),
            node => node.ToJsonString().Contains($"{DiskBytesPerSecond}", StringComparison.Ordinal));
        await using var nginx = await Nginx.StartAsync((port, _) => $"server {{ listen 127.0.0.1:{port}; root {root}; }}");
        using var limit = await ReadLimit.CreateAsync(root, DiskBytesPerSecond);
        await limit.AddAsync(cluster);
        nginx.Workers.ToList().ForEach(limit.Add);

        var ours = new Contender("Rondo", [.. names.Select(name => new Uri(cluster.PlayUrl(name)))], () => IdleAsync(cluster), bound);
        var theirs = new Contender(
            "nginx", [.. names.Select(name => new Uri($"http://127.0.0.1:{nginx.Port}/vod/{name}/master.m3u8"))],
                () => StaticCopy.ChillAsync(root), bound);
        await CompareAsync(ours, theirs, bound);
    }

    private static string Cluster(string disk) =>
        Manifests.Cluster("layout: {copies: 1}, cache: {policy: None}", storage: 1, disk: disk);

    private static Task<MetricsPage> IdleAsync(LocalCluster cluster) =>
        Wait.ForAsync(cluster.MetricsAsync, page => page.Sum("rondo_streams") == 0);

    private static async Task CompareAsync(Contender ours, Contender theirs, double bound)
    {
        Figures.Header(
            "Origin", "Load", "Viewers", "Refused", "Stalled", "Played clean", "Of the bound", "95% start", "Longest wait");
        foreach (var load in Loads.Reverse())
        {
            ours.Print($"{load}x", await ours.PlayAsync((int)Math.Round(load * bound)));
            theirs.Print($"{load}x", await theirs.PlayAsync((int)Math.Round(load * bound)));
        }

        var crowd = (int)Math.Round(2 * bound);
        ours.Print("2x, 8 downloaders, retries at once",
            await ours.PlayAsync(crowd, options => options with { Downloaders = 8, Retry = Retry.AtOnce }));

        // The first viewers of the double load are let in and the rest are turned away, at the largest number that holds.
        for (var share = 0.95; share > 0.5; share -= 0.05)
        {
            var cap = (int)Math.Round(share * bound);
            var capped = await theirs.PlayAsync(cap, options => options with { Ramp = Ramp * cap / crowd });
            if (capped.Played == cap)
            {
                theirs.Print($"2x, capped at {cap}", capped with { Viewers = crowd, Refused = crowd - cap });
                return;
            }
        }
    }

    private sealed record Contender(string Name, Uri[] Urls, Func<Task> Reset, double Bound)
    {
        public async Task<CrowdReport> PlayAsync(int viewers, Func<CrowdOptions, CrowdOptions>? vary = null)
        {
            await Reset();
            var options = new CrowdOptions(Urls, viewers) { Ramp = Ramp, Duration = Length, Closes = true };
            return await new Crowd(vary?.Invoke(options) ?? options).RunAsync(CancellationToken.None);
        }

        public void Print(string load, CrowdReport report) => Figures.Row(
            Name,
            load,
            report.Viewers,
            report.Refused,
            report.Admitted - report.Played,
            report.Played,
            $"{report.Played / Bound:0.00}",
            $"{report.StartSeconds95:0.0} s",
            report.Timeouts > 0 ? $"{report.Timeouts} timeouts" : $"{report.LongestWaitSeconds:0.0} s");
    }
}
