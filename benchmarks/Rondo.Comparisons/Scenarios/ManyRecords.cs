using System.Diagnostics;
using System.Text.Json.Nodes;
using Rondo.Api.Objects;
using Rondo.Cli.Records;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;

namespace Rondo.Comparisons.Scenarios;

/// <summary>What a query costs among a million records, and a start among 100,000 revocations.</summary>
internal static class ManyRecords
{
    private const int Records = 1_000_000;
    private const int Revocations = 100_000;

    /// <summary>A tenth of all views are of the film, and one collection has them all.</summary>
    private static readonly string[] Queries =
    [
        "views?object=film", "views/audience?object=film", "views?object=title-7&format=csv", "views?viewer=student-7",
        "views?collection=Science/7", "views?collection=Science",
    ];

    public static async Task RunAsync()
    {
        await using var cluster = await LocalCluster.StartAsync(
            Manifests.Cluster("playback: {signing: {secretName: keys}}", storage: 1)
            + Manifests.Secret("keys", "a-key-for-the-benchmark")
            + Manifests.Object("film", await Clips.VideoAsync()));
        var id = (await cluster.WaitForAsync("film")).Id!;
        var file = Path.Combine(cluster.Data, "control", RecordsCommand.FileName);
        var store = new RecordStore(new(file), () => TimeSpan.FromDays(1), TimeProvider.System);
        Enumerable.Range(0, Records).Select(number => ViewOf(number, id)).Chunk(Records / 20).ToList().ForEach(store.Add);
        Figures.Header("Work", "Median");
        Figures.Row("The file", $"{new FileInfo(file).Length / 1e6:0} MB");
        foreach (var query in Queries)
        {
            Figures.Row(query, await TimeAsync(runs: 5, () => cluster.Http.GetStringAsync(new Uri(cluster.Admin, $"api/{query}"))));
        }

        // The run with none is made twice, which shows how much two runs differ anyway.
        foreach (var count in new[] { 0, 0, Revocations })
        {
            await cluster.RestartAsync(() => RevokeAsync(cluster, count));
            await cluster.WaitForAsync("film");
            var signed = await PostAsync(new(cluster.Admin, "api/objects/film/sign?viewer=a"));
            var link = new Uri(cluster.Viewer, $"play/film/prepare?{signed["query"]}");
            async Task StartAndCloseAsync() => await PostAsync(new(link, $"{(await PostAsync(link))["close"]}"));

            // The nodes have only just started, and are still compiling their code and copying the revocations.
            await TimeAsync(runs: 4000, StartAndCloseAsync);
            Figures.Row($"A start and its close, with {count} revocations", await TimeAsync(runs: 2001, StartAndCloseAsync));
        }

        async Task<JsonNode> PostAsync(Uri address)
        {
            using var answer = (await cluster.Http.PostAsync(address, null)).EnsureSuccessStatusCode();
            return await answer.Content.ReadAsStringAsync() is { Length: > 0 } json ? JsonNode.Parse(json)! : new JsonObject();
        }
    }

    /// <summary>The other nodes learn of them from the storage node.</summary>
    private static Task RevokeAsync(LocalCluster cluster, int count)
    {
        var revocations = Enumerable.Range(0, count).Select(number => new Revocation { Person = $"student-{number}", AtUnixMs = 1 });
        new RevocationFile(Path.Combine(cluster.Data, "storage-0"), TimeProvider.System).Append(revocations);
        return Task.CompletedTask;
    }

    private static async Task<string> TimeAsync(int runs, Func<Task> work)
    {
        List<double> times = [];
        while (times.Count < runs)
        {
            var clock = Stopwatch.StartNew();
            await work();
            times.Add(clock.Elapsed.TotalMilliseconds);
        }

        return $"{Figures.Median(times):0.0} ms";
    }

    private static ViewRecord ViewOf(int number, string filmId) => new()
    {
        Id = $"{number:x24}",
        Stream = $"{number:x16}",
        Object = number % 10 == 0 ? "film" : $"title-{number % 1000}",
        ObjectId = filmId,
        Title = "Week 7: refraction and the speed of light",
        Collection = $"Science/{number % 100}",
        Viewer = $"student-{number % 30_000}",
        Started = DateTime.UtcNow.AddSeconds(10 * (number - Records)),
        LastSeen = DateTime.UtcNow,
        Parts = [[0, 1 + (number % 600)], [900, 901 + (number % 1800)]],
        Quality = new Dictionary<string, double> { ["360p"] = 12, ["1080p"] = 1200 },
    };
}
