using Rondo.Cli.Load;
using Rondo.Comparisons.Peers;

namespace Rondo.Comparisons.Scenarios;

/// <summary>Three times the viewers that the throttled disk can feed, arriving over 40 s on four titles.</summary>
internal static class Popular
{
    public static async Task RunAsync()
    {
        var source = await BenchTitles.ConstantAsync();
        var viewers = (int)Math.Ceiling(3.0 * Overload.DiskBytesPerSecond * BenchTitles.Seconds / new FileInfo(source).Length);
        Figures.Header("Cache", "Viewers", "Refused", "Stalled", "95% start", "Sent", "Read from storage");
        foreach (var (name,
            cache) in new[] { ("Memory and gangs (the default)", "{}"), ("Gangs alone", "{policy: None, gangWindow: 10s}") })
        {
            var manifest = Manifests.Cluster(
                $"layout: {{copies: 1}}, cache: {cache}", storage: 1, interfaces: 2, disk: Overload.Disk);
            await using var cluster = await LocalCluster.StartAsync(manifest);
            var names = await BenchTitles.IngestAsync(cluster, manifest, [source, source, source, source]);
            using var limit = await ReadLimit.CreateAsync(cluster.Data, Overload.DiskBytesPerSecond);
            await limit.AddAsync(cluster);

            var options = new CrowdOptions([.. names.Select(title => new Uri(cluster.PlayUrl(title)))], viewers)
            {
                Ramp = TimeSpan.FromSeconds(40),
            };
            var report = await new Crowd(options).RunAsync(CancellationToken.None);
            var read = (await cluster.MetricsAsync()).Sum("rondo_disk_read_bytes_total", ("node", "storage-0"));
            Figures.Row(
                name, viewers, report.Refused, report.Admitted - report.Played,
                    $"{report.StartSeconds95:0.0} s", $"{report.Bytes / 1e6:0} MB", $"{read / 1e6:0} MB");
        }
    }
}
