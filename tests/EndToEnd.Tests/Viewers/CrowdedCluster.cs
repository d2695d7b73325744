using Rondo.Api;
using Rondo.Cli.Load;

namespace Rondo.EndToEnd.Tests.Viewers;

/// <summary>A cluster that tolerates one failure, with as large a crowd playing as it will admit.</summary>
internal sealed class CrowdedCluster : IAsyncDisposable
{
    public static readonly string[] Titles = ["a", "b"];

    private const int Seconds = 200;
    private const int NodeBandwidth = 750_000;

    private RunningCrowd? _crowd;

    private CrowdedCluster(LocalCluster cluster) => Cluster = cluster;

    public LocalCluster Cluster { get; }

    public int Admitted { get; private set; }

    /// <summary>Runs the failures, and checks that nobody stalled, left or got other bytes than before.</summary>
    /// <param name="replicas">How many managers there are, and how many interface nodes.</param>
    public static async Task PlayThroughAsync(Func<CrowdedCluster, Task> failures, int replicas = 1)
    {
        var clip = await Clips.VideoAsync(Seconds, kilobits: 300, audio: false);
        var objects = string.Concat(Titles.Select(title => Manifests.Object(title, clip)));
        var spec = $"manager: {{replicas: {replicas}}}, layout: {{copies: 2}}, admission: {{failuresToTolerate: 1}}, "
            + "cache: {policy: None}";
        string Manifest(int bandwidth) =>
            Manifests.Cluster(spec, interfaces: replicas, disk: $"bandwidth: {bandwidth}, iops: 5000") + objects;

        await using var crowded = new CrowdedCluster(await LocalCluster.StartAsync(Manifest(200_000_000)));
        await crowded.FillAsync(Manifest(NodeBandwidth));
        await failures(crowded);

        Assert.Equal(crowded.Admitted, (await crowded.Cluster.WholeMetricsAsync()).Sum("rondo_streams"));
        var report = await crowded._crowd!.StopAsync();
        Assert.True(report.KeptPromise && report.Played == crowded.Admitted, $"{ApiJson.Write(report)}\n{crowded.Cluster.Diagnosis()}");
    }

    /// <summary>Waits for as many further chunks to be served as the crowd plays in this time.</summary>
    public async Task PlayOnAsync(int seconds)
    {
        var page = await Cluster.MetricsAsync();
        var goal = page.Sum("rondo_chunk_requests_total") + (page.Sum("rondo_streams") * seconds / 2);
        await Wait.ForAsync(Cluster.MetricsAsync, now => now.Sum("rondo_chunk_requests_total") >= goal, _ => Cluster.Diagnosis());
    }

    public async ValueTask DisposeAsync()
    {
        await (_crowd?.DisposeAsync() ?? ValueTask.CompletedTask);
        await Cluster.DisposeAsync();
    }

    private async Task FillAsync(string slowManifest)
    {
        var statuses = await Task.WhenAll(Titles.Select(title => Cluster.WaitForAsync(title)));
        var rate = statuses.Average(status => (double)status.Bytes!) / Seconds;

        // A downloader that is held up can look like a fast viewer, and all after it would then be reserved at twice the speed.
        Uri[] urls = [.. Titles.Select(title => new Uri(Cluster.PlayUrl(title, "rate=1")))];

        // The first to see each chunk sets what everyone after must get. They fetch from nodes that are still warming up, so only
        // their bytes count.
        var tally = new Tally();
        var first = await new Crowd(new(urls, urls.Length) { Buffer = TimeSpan.MaxValue }, tally).RunAsync(default);
        Assert.True(first is { Refused: 0, Failed: 0 }, ApiJson.Write(first));

        Cluster.Apply(slowManifest);
        await Wait.ForAsync(
            Cluster.NodesAsync, nodes => nodes.Count(node => (long?)node["report"]?["storage"]?["bandwidth"] == NodeBandwidth) == 4);
        var bound = 3 * NodeBandwidth / rate;

        // Streams take more while they start, so the last places come free only some seconds after the disks were first full.
        var crowd = new RunningCrowd(
            new(urls, (int)(2 * bound)) { Ramp = TimeSpan.FromSeconds(17), Buffer = TimeSpan.FromSeconds(6) }, tally);
        _crowd = crowd;
        await Wait.UntilAsync(() => crowd.Report() is var now && now.Admitted + now.Refused == now.Viewers);
        Admitted = crowd.Report().Admitted;
        Assert.True(Admitted >= 0.8 * bound && Admitted <= 1.05 * bound, $"The bound is {bound}. {ApiJson.Write(crowd.Report())}");
    }
}
