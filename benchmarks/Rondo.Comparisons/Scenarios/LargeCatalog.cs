using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Rondo.Comparisons.Scenarios;

/// <summary>
/// What a start and a query cost as the library grows. The objects are ropes of one stored title, so that all of them play.
/// </summary>
internal static class LargeCatalog
{
    private const int EachFile = 1000;
    private const int Runs = 21;

    private static readonly string[] Courses = ["Физика", "Économie", "History", "C#", "物理"];

    private static readonly string[] Queries =
    [
        "api/objects?limit=100", "api/objects?sort=title&limit=100", "api/objects?q=economie+week+7&sort=newest",
        "api/objects?collection=Физика/2001", "api/console/library?sort=title&limit=50",
    ];

    public static async Task RunAsync()
    {
        await using var cluster = await LocalCluster.StartAsync(
            Manifests.Cluster(storage: 1) + Manifests.Object("part", await Clips.VideoAsync(seconds: 4)));
        await cluster.WaitForAsync("part");
        Figures.Header(["Objects", "Start to all Ready", "Largest process", .. Queries]);
        foreach (var count in new[] { 10_000, 100_000 })
        {
            await cluster.StopAsync();
            for (var file = 0; file < count / EachFile; file++)
            {
                var manifests = Enumerable.Range(file * EachFile, EachFile).Select(ManifestOf);
                await File.WriteAllTextAsync(Path.Combine(cluster.Folder, $"titles-{file}.yaml"), string.Concat(manifests));
            }

            var clock = Stopwatch.StartNew();
            await cluster.UpAsync();
            while ((int)JsonNode.Parse(await GetAsync("api/objects?phase=Ready&limit=1"))!["matches"]! <= count)
            {
                await Task.Delay(TimeSpan.FromSeconds(1));
            }

            var start = clock.Elapsed;
            var up = Figures.ParentOf((int)(await cluster.NodeAsync("storage-0"))["pid"]!);
            List<object> row = [count, $"{start.TotalSeconds:0} s", $"{Figures.Megabytes(up, "VmRSS"):0} MB"];
            foreach (var query in Queries)
            {
                List<double> times = [];
                while (times.Count < Runs)
                {
                    clock.Restart();
                    await GetAsync(query);
                    times.Add(clock.Elapsed.TotalMilliseconds);
                }

                row.Add($"{Figures.Median(times):0} ms");
            }

            Figures.Row([.. row]);
        }

        Task<string> GetAsync(string path) => cluster.Http.GetStringAsync(new Uri(cluster.Admin, path));
    }

    private static string ManifestOf(int number) => Manifests.Object(
        $"title-{number}",
        source: null,
        $"title: Week {number % 14} of class {number / 14}, collection: '{Courses[number % Courses.Length]}/{1980 + (number % 47)}', "
        + "description: What was said and shown in this lecture at about the usual length, "
        + "tags: [lecture], rope: {parts: [{object: part}]}");
}
