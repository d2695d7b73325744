using Rondo.Api.Objects;
using Rondo.Cli.Load;
using Rondo.Comparisons.Peers;

namespace Rondo.Comparisons.Scenarios;

/// <summary>A library five times the size of the disks, in a bucket behind a narrow link.</summary>
internal static class ArchivedLibrary
{
    private const int Titles = 80;
    private const int Seconds = 120;
    private const int Kilobits = 500;
    private const int Nodes = 2;
    private const int Viewers = 60;

    /// <summary>Of the Zipf distribution that the viewers' titles are drawn from.</summary>
    private const double Skew = 1.2;

    private static readonly TimeSpan Ramp = TimeSpan.FromSeconds(240);

    public static async Task RunAsync()
    {
        var source = await Clips.VideoAsync(Seconds, Kilobits);
        var bytes = new FileInfo(source).Length;
        using var store = await S3Server.StartAsync();
        using var link = new NarrowLink(store.Port);
        var names = Enumerable.Range(0, Titles).Select(index => $"film-{index}").ToList();
        var manifest = S3Server.Secret
            + Manifests.Cluster(
                $"storage: {{size: {Titles * bytes / 5 / Nodes}}}, layout: {{copies: 1}}, archive: {store.Spec(endpoint: link.Url)}", Nodes)
            + string.Concat(names.Select(name => Manifests.Object(name, source)));
        await using var cluster = await LocalCluster.StartAsync(manifest);
        foreach (var name in names)
        {
            await WaitUntilArchivedAsync(cluster, name);
        }

        link.Delay = TimeSpan.FromMilliseconds(30);
        link.BytesPerSecond = 10.0 * bytes / Seconds;
        await MeasureColdStartsAsync(cluster, names);

        // Many titles are recalled at once now, and each has a part of this.
        link.BytesPerSecond *= 4;
        await MeasureAudienceAsync(cluster, names);
    }

    /// <summary>Ingests wait for room, so one title may wait for all the others.</summary>
    private static async Task WaitUntilArchivedAsync(LocalCluster cluster, string name)
    {
        while ((await cluster.StatusAsync(name))?.Conditions.Any(condition => condition is { Type: "Archived", Status: "True" }) != true)
        {
            await Task.Delay(TimeSpan.FromSeconds(1));
        }
    }

    private static async Task MeasureColdStartsAsync(LocalCluster cluster, List<string> names)
    {
        // The nodes forget how fast the bucket was before it had its limit.
        await cluster.RestartAsync(() => Task.CompletedTask);
        Figures.Header("Cold start at", "To the first picture", "Stalled");
        foreach (var start in new[] { 0, 0, 0, 41, 77 })
        {
            var name = await AnyColdAsync(cluster, names);
            var options = new CrowdOptions([new(cluster.PlayUrl(name, $"start={start}"))], Viewers: 1)
            {
                Duration = TimeSpan.FromSeconds(16),
                Closes = true,
            };
            var report = await new Crowd(options).RunAsync(CancellationToken.None);
            var refusal = report.RefusedBy.Keys.Select(resource => $"refused for {resource}").FirstOrDefault();
            Figures.Row($"{start} s", refusal ?? $"{report.StartSecondsLongest:0.00} s", report.Stalled);

        }
    }

    private static async Task<string> AnyColdAsync(LocalCluster cluster, List<string> names)
    {
        foreach (var name in names.AsEnumerable().Reverse())
        {
            if ((await cluster.WaitForAsync(name)).Tier == StorageTier.Archive)
            {
                return name;
            }
        }

        throw new InvalidOperationException("No title has left the disks.");
    }

    private static async Task MeasureAudienceAsync(LocalCluster cluster, List<string> names)
    {
        var random = new Random(1);
        var weights = names.Select((_, rank) => Math.Pow(rank + 1, -Skew)).ToList();
        string Draw()
        {
            var left = random.NextDouble() * weights.Sum();
            return names[weights.FindIndex(weight => (left -= weight) <= 0)];
        }

        Uri[] urls = [.. Enumerable.Range(0, Viewers).Select(_ => new Uri(cluster.PlayUrl(Draw())))];
        var before = (await cluster.WholeMetricsAsync()).Sum("rondo_cold_starts_total");
        var options = new CrowdOptions(urls, Viewers) { Ramp = Ramp, Retry = Retry.Politely, Closes = true };
        var report = await new Crowd(options).RunAsync(CancellationToken.None);
        var cold = (await cluster.WholeMetricsAsync()).Sum("rondo_cold_starts_total") - before;
        Console.WriteLine();
        Figures.Header("Viewers", "Titles asked for", "Played clean", "Stalled", "Cold starts", "Asked again", "Median start", "95% start");
        Figures.Row(
            Viewers,
            urls.Distinct().Count(),
            report.Played,
            report.Stalled,
            cold,
            report.Retries,
            $"{report.StartSecondsMedian:0.0} s",
            $"{report.StartSeconds95:0.0} s");
    }
}
