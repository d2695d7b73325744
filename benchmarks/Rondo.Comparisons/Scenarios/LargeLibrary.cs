using System.Diagnostics;

namespace Rondo.Comparisons.Scenarios;

/// <summary>What one change costs among 1,000 stored objects and among 10,000, in manifests of 100 each.</summary>
internal static class LargeLibrary
{
    private const int EachFile = 100;
    private const int Edits = 9;

    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(10);

    public static async Task RunAsync()
    {
        var clip = await Clips.VideoAsync(seconds: 4);
        await using var cluster = await LocalCluster.StartAsync(Manifests.Cluster(storage: 2));
        var recorded = await RecordedTitle.IngestAsync(clip, cluster.Aside);

        Figures.Header(
            "Objects", "Start to all Ready", "Processor at rest", "An edit arrives", "Its processor time", "An ingest", "Largest process");
        var stored = 0;
        foreach (var count in new[] { 1000, 10_000 })
        {
            await recorded.StoreAsync(cluster, Enumerable.Range(stored, count - stored));
            await cluster.StopAsync();
            for (; stored < count; stored += EachFile)
            {
                WriteManifest(cluster, stored / EachFile, mark: 0);
            }

            await MeasureAsync(cluster, count, clip);
        }
    }

    private static async Task MeasureAsync(LocalCluster cluster, int count, string clip)
    {
        var clock = Stopwatch.StartNew();
        await cluster.UpAsync();
        await Wait.UntilAsync(() => cluster.Output.Split(" is ready: ").Length > count);
        var start = clock.Elapsed;
        List<int> pids = [.. (await cluster.NodesAsync()).Select(node => (int)node["pid"]!)];
        pids.Add(Figures.ParentOf(pids[0]));

        // A storage node surveys its packs after it starts, which is no cost of an edit.
        await Task.Delay(Rest + (count * TimeSpan.FromMilliseconds(2)));
        var before = Figures.ProcessorSeconds(pids);
        await Task.Delay(Rest);
        var atRest = (Figures.ProcessorSeconds(pids) - before) / Rest.TotalSeconds;

        var edits = new List<(double Seconds, double Processor)>();
        var seenAt = new Uri($"http://{(await cluster.NodeAsync("interface-0"))["adminAddress"]}/api/objects/title-0");
        for (var mark = count + 1; edits.Count < Edits; mark++)
        {
            before = Figures.ProcessorSeconds(pids);
            clock = Stopwatch.StartNew();
            WriteManifest(cluster, 0, mark);
            await Wait.ForAsync(() => cluster.Http.GetStringAsync(seenAt), json => json.Contains($"mark-{mark}", StringComparison.Ordinal));
            edits.Add((clock.Elapsed.TotalSeconds, Figures.ProcessorSeconds(pids) - before - (atRest * clock.Elapsed.TotalSeconds)));
        }

        clock.Restart();
        (await Programs.RondoAsync("add", clip, "--name", $"added-{count}", $"--port={cluster.Port}")).Checked();
        Figures.Row(
            count,
            $"{start.TotalSeconds:0} s",
            $"{100 * atRest:0}% of a core",
            $"{Figures.Median(edits.Select(edit => edit.Seconds)):0.0} s",
            $"{Figures.Median(edits.Select(edit => edit.Processor)):0.00} s",
            $"{clock.Elapsed.TotalSeconds:0.0} s",
            $"{pids.Max(pid => Figures.Megabytes(pid, "VmRSS")):0} MB");
    }

    /// <param name="mark">A label of the file's first object.</param>
    private static void WriteManifest(LocalCluster cluster, int file, int mark) => File.WriteAllText(
        Path.Combine(cluster.Folder, $"titles-{file}.yaml"),
        string.Concat(Enumerable.Range(file * EachFile, EachFile).Select(RecordedTitle.ManifestOf))
            .Replace("name: title-0}", $"name: title-0, labels: {{mark: mark-{mark}}}}}", StringComparison.Ordinal));
}
