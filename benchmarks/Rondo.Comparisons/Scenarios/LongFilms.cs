using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Rondo.Comparisons.Scenarios;

/// <summary>A thousand viewers of two-hour films, no two of whom play the same thing, while the cluster's spec is edited.</summary>
internal static class LongFilms
{
    private const int Viewers = 1000;

    /// <summary>Spreads the starting points over the film, and leaves each viewer a quarter of an hour.</summary>
    private const int SecondsBetweenStarts = 6;

    private static readonly TimeSpan Ramp = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Steady = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan TimeForEachEdit = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PauseBetweenProbes = TimeSpan.FromMilliseconds(100);

    /// <summary>Each adds to the one before. They touch the manager, the links, the interface node and the disks.</summary>
    private static readonly string[] Edits =
    [
        "cache: {popularStreams: 50}",
        "network: {linkBandwidth: 500M}",
        "interface: {serving: {requests: 4000}}",
        "admission: {headroom: 0.05}",
        "storage: {disk: {bandwidth: 150M, iops: 4000}}",
    ];

    public static Task StartingPointsAsync() => RunAsync(films: 1);

    public static Task FilmsAsync() => RunAsync(films: Viewers);

    private static async Task RunAsync(int films)
    {
        await using var cluster = await LocalCluster.StartAsync(Manifests.Cluster());
        await StockAsync(cluster, films);
        var manager = (int)(await cluster.NodeAsync("manager-0"))["pid"]!;
        int[] nodes = [.. (await cluster.NodesAsync()).Select(node => (int)node["pid"]!)];
        Uri UrlOf(int viewer, int second) => new(cluster.PlayUrl(RecordedTitle.NameOf(viewer % films), $"start={second}"));
        Uri[] urls = [.. Enumerable.Range(0, Viewers).Select(viewer => UrlOf(viewer, viewer / films * SecondsBetweenStarts))];

        await using var crowd = new RunningCrowd(new(urls, Viewers) { Ramp = Ramp });
        await Task.Delay(Ramp + Settling);
        var managerBefore = Figures.ProcessorSeconds([manager]);
        var nodesBefore = Figures.ProcessorSeconds(nodes);
        await Task.Delay(Steady);
        var managerCores = (Figures.ProcessorSeconds([manager]) - managerBefore) / Steady.TotalSeconds;
        var nodeCores = (Figures.ProcessorSeconds(nodes) - nodesBefore) / Steady.TotalSeconds;

        // The crowd starts at even seconds, so no probe finds its timeline built.
        var probes = await EditAndProbeAsync(cluster, probe => UrlOf(probe, (2 * probe) + 1));
        var report = await crowd.StopAsync();

        Figures.Header(
            "Films", "Played clean", "Stalled", "Refused", "95% start", "Manager", "All nodes", "Admission during edits", "Largest node");
        Figures.Row(
            films,
            report.Played,
            $"{report.Stalled}, for {report.StallSeconds:0.00} s",
            report.Refused,
            $"{report.StartSeconds95:0.00} s",
            $"{managerCores:0.000} cores",
            $"{nodeCores:0.00} cores",
            $"{probes.Max(probe => probe.Wait).TotalSeconds:0.00} s",
            $"{nodes.Max(pid => Figures.Megabytes(pid, "VmHWM")):0} MB");
        var answers = probes.CountBy(probe => probe.ShortOf is null ? "admitted" : $"short of {probe.ShortOf}");
        Console.WriteLine($"\nNewcomers during the edits: {string.Join(", ", answers.Select(answer => $"{answer.Value} {answer.Key}"))}.");
    }

    private static async Task StockAsync(LocalCluster cluster, int films)
    {
        var film = await BenchTitles.TinyFilmAsync(hours: 2);
        var recorded = await RecordedTitle.IngestAsync(film, cluster.Aside);
        Console.WriteLine($"Each film is stored at {recorded.RateWithSound(0) * 8 / 1000:0} kb/s.\n");
        await recorded.StoreAsync(cluster, Enumerable.Range(0, films));
        await cluster.StopAsync();
        var objects = string.Concat(Enumerable.Range(0, films).Select(RecordedTitle.ManifestOf));
        await File.WriteAllTextAsync(Path.Combine(cluster.Folder, "films.yaml"), objects);
        await cluster.UpAsync();
        await Wait.UntilAsync(() => cluster.Output.Split(" is ready: ").Length > films);
    }

    /// <summary>Makes each edit in turn while newcomers keep asking.</summary>
    private static async Task<List<Probe>> EditAndProbeAsync(LocalCluster cluster, Func<int, Uri> urlOf)
    {
        var probes = new List<Probe>();
        for (var count = 1; count <= Edits.Length; count++)
        {
            var before = await SpecAsync(cluster);
            cluster.Apply(Manifests.Cluster(string.Join(", ", Edits.Take(count))));
            var sinceEdit = Stopwatch.StartNew();
            while (sinceEdit.Elapsed < TimeForEachEdit)
            {
                probes.Add(await ProbeAsync(cluster, urlOf(probes.Count)));
                await Task.Delay(PauseBetweenProbes);
            }

            if (await SpecAsync(cluster) == before)
            {
                throw new InvalidOperationException($"The edit '{Edits[count - 1]}' did not reach the manager. {cluster.Diagnosis()}");
            }
        }

        return probes;
    }

    /// <summary>Any failure but a refusal throws.</summary>
    private static async Task<Probe> ProbeAsync(LocalCluster cluster, Uri url)
    {
        var wait = Stopwatch.StartNew();
        using var answer = await cluster.Http.GetAsync(url);
        if (answer.Headers.TryGetValues("Rondo-Short-Of", out var shortOf))
        {
            return new(wait.Elapsed, shortOf.Single());
        }

        return answer.IsSuccessStatusCode
            ? new(wait.Elapsed, ShortOf: null)
            : throw new InvalidOperationException($"A newcomer got {answer.StatusCode}: {await answer.Content.ReadAsStringAsync()}");
    }

    private static async Task<string> SpecAsync(LocalCluster cluster)
    {
        var address = (await cluster.NodeAsync("manager-0"))["adminAddress"];
        var description = JsonNode.Parse(await cluster.Http.GetStringAsync(new Uri($"http://{address}/api/cluster")))!;
        return description["spec"]!.ToJsonString();
    }

    /// <param name="ShortOf">Null when the newcomer was admitted.</param>
    private sealed record Probe(TimeSpan Wait, string? ShortOf);
}
