using System.Diagnostics;

namespace Rondo.Comparisons.Scenarios;

/// <summary>Thousands of real viewers at a low bitrate on one machine.</summary>
internal static class LargeCrowd
{
    private const int Viewers = 2000;

    private static readonly TimeSpan Ramp = TimeSpan.FromSeconds(80);
    private static readonly TimeSpan Steady = TimeSpan.FromSeconds(50);

    public static async Task RunAsync()
    {
        Figures.Header(
            "Cache", "Start to ready", "Largest idle sidecar", "At once", "Refused", "Stalled", "95% start", "Memory a viewer",
            "Processor");
        await PlayAsync("The default", "");

        // Each viewer then has reads of its own, and two cores carry fewer, so the node is told what it can answer.
        await PlayAsync("None", "cache: {policy: None}, interface: {serving: {requests: 700}}");
    }

    private static async Task PlayAsync(string cache, string spec)
    {
        var manifest = Manifests.Cluster(spec);
        var clock = Stopwatch.StartNew();
        await using var cluster = await LocalCluster.StartAsync(manifest);
        var ready = clock.Elapsed;
        var source = await Clips.VideoAsync(seconds: 240, kilobits: 100);
        var names = await BenchTitles.IngestAsync(cluster, manifest, [.. Enumerable.Repeat(source, 20)]);
        int[] nodes = [.. (await cluster.NodesAsync()).Select(node => (int)node["pid"]!)];
        var idle = Memory(nodes);

        await using var crowd = new RunningCrowd(new([.. names.Select(name => new Uri(cluster.PlayUrl(name)))], Viewers) { Ramp = Ramp });
        await Task.Delay(Ramp + TimeSpan.FromSeconds(10));
        var before = Figures.ProcessorSeconds(nodes);
        await Task.Delay(Steady);
        var cores = (Figures.ProcessorSeconds(nodes) - before) / Steady.TotalSeconds;
        var busy = Memory(nodes);
        var report = await crowd.StopAsync();

        Figures.Row(
            cache,
            $"{ready.TotalSeconds:0.0} s",
            $"{idle.Max():0} MB",
            report.PeakPlaying,
            report.Refused,
            report.Admitted - report.Played,
            $"{report.StartSeconds95:0.00} s",
            $"{(busy.Sum() - idle.Sum()) * 1000 / report.PeakPlaying:0} kB",
            $"{cores:0.00} cores");
    }

    private static double[] Memory(int[] nodes) => Array.ConvertAll(nodes, pid => Figures.Megabytes(pid, "VmRSS"));
}
