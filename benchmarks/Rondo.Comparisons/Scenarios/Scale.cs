using System.Diagnostics;
using Rondo.Cli.Load;

namespace Rondo.Comparisons.Scenarios;

/// <summary>Costs that should stay flat: many viewers, and a very long title.</summary>
internal static class Scale
{
    private const int Viewers = 2000;

    /// <summary>With no cache and no gangs, each viewer has a reservation and buffers of its own.</summary>
    public static async Task CrowdAsync()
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
                $"{report.MostPlayingAtOnce} of {Viewers}, {report.Admitted - report.Played} stalled, 95% start in {report.StartSeconds95:0.00} s");
        Figures.Row("Memory a viewer, all nodes", $"{(busy.Sum() - idle.Sum()) * 1000 / report.MostPlayingAtOnce:0} kB");
    }

    public static async Task LongTitleAsync()
    {
        var minute = await Clips.GenerateAsync(
            "mp4", "-f lavfi -i testsrc2=size=64x36:rate=2 -f lavfi -i sine=sample_rate=8000 -t 60 -c:a aac -b:a 8k -c:v libx264 -g 4 -pix_fmt yuv420p");
        var manifest = Manifests.Cluster("cache: {policy: None}");
        await using var cluster = await LocalCluster.StartAsync(manifest);
        Figures.Header("Title", "Ingest", "Admission", "Media playlist");
        foreach (var hours in new[] { 2, 20 })
        {
            var (name, source) = ($"hours-{hours}", Path.Combine(cluster.Aside, $"{hours}.mp4"));
            (await Programs.RunAsync(
                "ffmpeg", "-v", "error", "-stream_loop", $"{(hours * 60) - 1}", "-i", minute, "-c", "copy", source)).Checked();
            var clock = Stopwatch.StartNew();
            cluster.Apply(manifest += Manifests.Object(name, source));
            await cluster.WaitForAsync(name);
            var ingest = clock.Elapsed.TotalSeconds;

            var master = new Uri(cluster.PlayUrl(name));
            var playlist = new Uri(master, Playlists.Choose(await cluster.Http.GetStringAsync(master))[0]);
            Figures.Row($"{hours} hours", $"{ingest:0.0} s", $"{await MillisecondsAsync(cluster, master):0} ms",
                $"{await MillisecondsAsync(cluster, playlist):0} ms");
        }
    }

    private static async Task<double> MillisecondsAsync(LocalCluster cluster, Uri address)
    {
        var times = new List<double>();
        while (times.Count < 41)
        {
            var clock = Stopwatch.StartNew();
            await cluster.Http.GetByteArrayAsync(address);
            times.Add(clock.Elapsed.TotalMilliseconds);
        }

        return Figures.Median(times);
    }

    private static async Task<double[]> MemoryAsync(LocalCluster cluster) =>
        [.. (await cluster.NodesAsync()).Select(node => Figures.Megabytes((int)node["pid"]!, "VmRSS"))];
}
