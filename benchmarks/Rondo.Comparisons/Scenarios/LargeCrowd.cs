using System.Diagnostics;
using Rondo.Cli.Load;

namespace Rondo.Comparisons.Scenarios;

/// <summary>Thousands of real viewers at a low bitrate on one machine.</summary>
internal static class LargeCrowd
{
    private const int Viewers = 2000;

    /// <summary>With no cache and no gangs, each viewer has a reservation and buffers of its own.</summary>
    public static async Task RunAsync()
    {
        var manifest = Manifests.Cluster("cache: {policy: None}, interface: {serving: {buffer: 2Gi}}", interfaces: 2);
        var clock = Stopwatch.StartNew();
        await using var cluster = await LocalCluster.StartAsync(manifest);
        var ready = clock.Elapsed;
        var source = await Clips.VideoAsync(seconds: 240, kilobits: 100);
        var names = await BenchTitles.IngestAsync(cluster, manifest, [.. Enumerable.Repeat(source, 20)]);
        var idle = await MemoryAsync(cluster);

        var options = new CrowdOptions([.. names.Select(name => new Uri(cluster.PlayUrl(name)))], Viewers)
        {
            Ramp = TimeSpan.FromSeconds(60),
            Duration = TimeSpan.FromSeconds(150),
        };
        var run = new Crowd(options).RunAsync(CancellationToken.None);
        await Task.Delay(options.Duration.Value - TimeSpan.FromSeconds(5));
        var busy = await MemoryAsync(cluster);
        var report = await run;

        Figures.Header("Measure", "Result");
        Figures.Row("Start to ready, seven nodes", $"{ready.TotalSeconds:0.0} s");
        Figures.Row("Largest idle sidecar", $"{idle.Max():0} MB");
        Figures.Row(
            "Viewers at once",
                $"{report.MostPlayingAtOnce} of {Viewers}, {report.Admitted - report.Played} stalled, "
                    + $"95% start in {report.StartSeconds95:0.00} s");
        Figures.Row("Memory a viewer, all nodes", $"{(busy.Sum() - idle.Sum()) * 1000 / report.MostPlayingAtOnce:0} kB");
    }

    private static async Task<double[]> MemoryAsync(LocalCluster cluster) =>
        [.. (await cluster.NodesAsync()).Select(node => Figures.Megabytes((int)node["pid"]!, "VmRSS"))];
}
