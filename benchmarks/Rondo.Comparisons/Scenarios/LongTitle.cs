using System.Diagnostics;
using Rondo.Cli.Load;

namespace Rondo.Comparisons.Scenarios;

/// <summary>What a title of ten times the usual length costs.</summary>
internal static class LongTitle
{
    public static async Task RunAsync()
    {
        var manifest = Manifests.Cluster("cache: {policy: None}");
        await using var cluster = await LocalCluster.StartAsync(manifest);
        Figures.Header("Title", "Ingest", "Admission", "Media playlist");
        foreach (var hours in new[] { 2, 20 })
        {
            var name = $"hours-{hours}";
            var source = await BenchTitles.TinyFilmAsync(hours);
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
}
