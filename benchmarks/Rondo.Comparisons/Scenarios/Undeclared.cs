using System.Diagnostics;
using Rondo.Cli.Load;
using Rondo.Comparisons.Peers;

namespace Rondo.Comparisons.Scenarios;

/// <summary>A cluster that is told nothing of its hardware, under limits that the kernel sets, with more viewers than fit.</summary>
internal static class Undeclared
{
    /// <summary>A viewer takes one a second: a chunk of picture and one of sound every two seconds.</summary>
    private const int ReadsPerSecond = 80;

    private const double Cores = 1.0 / 3;

    /// <summary>In place of the time that the library's ingest would have taken. Four nodes need 16 s to measure in turn.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan HangsAfter = TimeSpan.FromSeconds(40);

    public static async Task CappedAsync()
    {
        var recording = await RecordAsync();
        var byteBound = Overload.DiskBytesPerSecond / recording.RateWithSound(0);
        PrintHeader();
        foreach (var nodes in new[] { 1, 4 })
        {
            await using var stocked = await StockedCluster.CreateAsync(recording, titles: 2 * ReadsPerSecond, nodes);
            await RunCappedAsync(stocked, $"20 MB/s, {nodes} on the disk", byteBound, Overload.DiskBytesPerSecond, reads: null);
            await RunCappedAsync(stocked, $"{ReadsPerSecond} reads/s, {nodes} on the disk", ReadsPerSecond, bytes: null, ReadsPerSecond);
        }
    }

    /// <summary>The limit comes after the start, which would otherwise take a minute.</summary>
    public static async Task ProcessorAsync()
    {
        const int Viewers = 300;
        await using var stocked = await StockedCluster.CreateAsync(await RecordAsync(), titles: Viewers);
        PrintHeader();
        foreach (var ramp in new[] { 60, 20 })
        {
            await stocked.StartAsync();
            using var group = ControlGroup.OfCores(Cores);
            var pids = (await stocked.Cluster.NodesAsync()).ConvertAll(node => (int)node["pid"]!);
            pids.Append(Figures.ParentOf(pids[0])).ToList().ForEach(group.Add);
            await Task.Delay(Settling);
            Print($"A third of a core, arriving over {ramp} s", await stocked.PlayAsync(Viewers, ramp), bound: null);
            await stocked.Cluster.StopAsync();
        }
    }

    /// <summary>Four nodes under one cap. The disk hangs for one of them: it may read one byte a second.</summary>
    public static async Task HungAsync()
    {
        var recording = await RecordAsync();
        var bound = Overload.DiskBytesPerSecond / recording.RateWithSound(0);
        await using var stocked = await StockedCluster.CreateAsync(recording, (int)Math.Round(2 * bound), nodes: 4, copies: 2);
        using var limit = await ReadLimit.CreateAsync(stocked.Cluster.Data, Overload.DiskBytesPerSecond);
        stocked.Cluster.Launched = limit.Add;
        await stocked.StartAsync(admission: "failuresToTolerate: 1");
        await Task.Delay(Settling);
        var playing = stocked.PlayAsync((int)Math.Round(2 * bound));

        await Task.Delay(HangsAfter);
        using var hang = await ReadLimit.CreateAsync(stocked.Cluster.Data, bytesPerSecond: 1);
        hang.Add((int)(await stocked.Cluster.NodeAsync("storage-1"))["pid"]!);
        var since = Stopwatch.StartNew();
        await stocked.Cluster.WaitForNodeAsync("storage-1", ready: false);
        Console.WriteLine($"The node was shown as not ready after {since.Elapsed.TotalSeconds:0.0} s.\n");
        PrintHeader();
        Print("20 MB/s, 4 on the disk, one hangs", await playing, bound);
    }

    private static async Task<RecordedTitle> RecordAsync() =>
        await RecordedTitle.IngestAsync(await BenchTitles.ConstantAsync(), Path.GetTempPath());

    private static async Task RunCappedAsync(StockedCluster stocked, string name, double bound, long? bytes, long? reads)
    {
        using var limit = await ReadLimit.CreateAsync(stocked.Cluster.Data, bytes, reads);
        stocked.Cluster.Launched = limit.Add;
        await stocked.StartAsync();
        await Task.Delay(Settling);
        Print(name, await limit.CheckAsync(() => stocked.PlayAsync((int)Math.Round(2 * bound))), bound);
        await stocked.Cluster.StopAsync();
    }

    private static void PrintHeader() =>
        Figures.Header("Limit", "Viewers", "Refused", "Stalled", "Played clean", "Of the bound", "95% start");

    private static void Print(string limit, CrowdReport report, double? bound) => Figures.Row(
        limit,
        report.Viewers,
        string.Join(", ", report.RefusedBy.Select(cause => $"{cause.Value} for {cause.Key}")),
        report.Admitted - report.Played,
        report.Played,
        $"{report.Played / bound:0.00}",
        $"{report.StartSeconds95:0.0} s");
}
