using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Cli.Load;

namespace Rondo.EndToEnd.Tests.Viewers;

/// <summary>One crowd, as large as the cluster will admit, plays through every failure in turn.</summary>
public sealed class FailureTests
{
    private const int Seconds = 400;
    private const int NodeBandwidth = 1_500_000;

    private static readonly string[] Titles = ["a", "b"];

    [Fact]
    public async Task No_viewer_stalls_and_no_byte_differs_while_nodes_die_hang_and_lose_data()
    {
        var clip = await Clips.VideoAsync(Seconds, kilobits: 300, audio: false);
        var objects = string.Concat(Titles.Select(title => Manifests.Object(title, clip)));
        await using var cluster = await LocalCluster.StartAsync(Cluster("bandwidth: 200M, iops: 5000") + objects);
        var rate = (await Task.WhenAll(Titles.Select(title => cluster.WaitForAsync(title))))
            .Average(status => (double)status.Bytes!) / Seconds;
        Uri[] urls = [.. Titles.Select(title => new Uri(cluster.PlayUrl(title)))];

        // The first to see each chunk sets what everyone after must get.
        var tally = new Tally();
        Assert.Equal(urls.Length,
            (await new Crowd(new(urls, urls.Length) { Buffer = TimeSpan.MaxValue }, tally).RunAsync(default)).Played);
        cluster.Apply(Cluster($"bandwidth: {NodeBandwidth}, iops: 5000") + objects);
        await Wait.ForAsync(cluster.NodesAsync,
            nodes => nodes.Count(node => (long?)node["report"]?["storage"]?["bandwidth"] == NodeBandwidth) == 4);

        var bound = 3 * NodeBandwidth / rate;
        await using var crowd = new RunningCrowd(new(urls, (int)(1.2 * bound))
        {
            Ramp = TimeSpan.FromSeconds(12),
            Buffer = TimeSpan.FromSeconds(6),
        }, tally);
        await Wait.UntilAsync(() => crowd.Report() is var now && now.Admitted + now.Refused == now.Viewers);
        var admitted = crowd.Report().Admitted;
        Assert.InRange(admitted, 0.8 * bound, 1.05 * bound);

        await KillStorageAsync(cluster);
        await FreezeStorageAsync(cluster);
        await KillInterfaceAsync(cluster, admitted);
        await KillManagersAsync(cluster, admitted);
        await FlipBytesAsync(cluster);
        await WipeVolumeAsync(cluster);

        Assert.Equal(admitted, (await cluster.MetricsAsync()).Sum("rondo_streams"));
        var report = await crowd.StopAsync();
        Assert.True(report.KeptPromise && report.Played == admitted, $"{ApiJson.Write(report)}\n{cluster.Diagnosis()}");
    }

    private static string Cluster(string disk) => Manifests.Cluster(
        "manager: {replicas: 2}, layout: {copies: 2}, admission: {failuresToTolerate: 1}, cache: {policy: None}",
            interfaces: 2, disk: disk);

    /// <summary>Waits for as many further chunks to be served as the crowd plays in this time.</summary>
    private static async Task PlayOnAsync(LocalCluster cluster, int seconds)
    {
        var page = await cluster.MetricsAsync();
        var goal = page.Sum("rondo_chunk_requests_total") + (page.Sum("rondo_streams") * seconds / 2);
        await Wait.ForAsync(cluster.MetricsAsync, now => now.Sum("rondo_chunk_requests_total") >= goal, _ => cluster.Diagnosis());
    }

    private static async Task KillStorageAsync(LocalCluster cluster)
    {
        await cluster.KillAsync("storage-1");
        await cluster.WaitForNodeAsync("storage-1");

        // The node has forgotten every reservation, and the owners must tell it again.
        await Wait.ForAsync(() => cluster.NodeAsync("storage-1"), node => (double?)node["report"]?["storage"]?["reserved"] > 0.4);
    }

    /// <summary>For longer than the viewers' buffers and the read-ahead together last.</summary>
    private static async Task FreezeStorageAsync(LocalCluster cluster)
    {
        await cluster.FreezeAsync("storage-2");
        await PlayOnAsync(cluster, seconds: 14);
        await cluster.ThawAsync("storage-2");
        await cluster.WaitForNodeAsync("storage-2");
    }

    private static async Task KillInterfaceAsync(LocalCluster cluster, int admitted)
    {
        var stranded = (await cluster.MetricsAsync()).Sum("rondo_streams", ("node", "interface-0"));
        Assert.InRange(stranded, 1, admitted - 1);
        await cluster.KillAsync("interface-0");
        await Wait.ForAsync(cluster.MetricsAsync, page =>
            page.Sum("rondo_admissions_total") >= admitted + Titles.Length + stranded && page.Sum("rondo_streams") == admitted);
        await cluster.WaitForNodeAsync("interface-0");
    }

    /// <summary>The first is frozen, so that the standby takes over; thawed, it must yield. Then the second is killed.</summary>
    private static async Task KillManagersAsync(LocalCluster cluster, int admitted)
    {
        var first = (await cluster.MetricsAsync()).Sum("rondo_manager_active", ("node", "manager-0")) == 1
            ? "manager-0" : "manager-1";
        var second = first == "manager-0" ? "manager-1" : "manager-0";
        await cluster.FreezeAsync(first);
        await Wait.ForAsync(cluster.MetricsAsync, page => page.Sum("rondo_manager_active", ("node", second)) == 1);
        await cluster.ThawAsync(first);
        await Wait.ForAsync(cluster.MetricsAsync,
            page => page.Text.Contains($"rondo_manager_active{{node=\"{first}\"}} 0", StringComparison.Ordinal));

        await cluster.KillAsync(second);
        await cluster.WaitForNodeAsync(second);
        await Wait.ForAsync(cluster.MetricsAsync, page => page.Sum("rondo_manager_active") == 1);
        var feeds = await Wait.ForAsync(
            async () => (await cluster.NodesAsync()).Sum(node => node["report"]?["manager"]?["feeds"]?.AsArray().Count ?? 0),
                count => count > 0);
        Assert.Equal(Math.Min(100, admitted), feeds);
    }

    private static async Task FlipBytesAsync(LocalCluster cluster)
    {
        var pack = cluster.Packs("storage-3", Titles[0]).Single();
        var good = await File.ReadAllBytesAsync(pack.FullName);
        using (var file = File.OpenHandle(pack.FullName, access: FileAccess.Write, share: FileShare.ReadWrite))
        {
            for (var at = 20_000; at < good.Length * 0.95; at += 40_000)
            {
                RandomAccess.Write(file, [(byte)~good[at]], at);
            }
        }

        await cluster.WaitForAsync(Titles[0], ObjectPhase.Degraded);
        await cluster.WaitForAsync(Titles[0]);
        Assert.True((await cluster.MetricsAsync()).Sum("rondo_corrupt_chunks_total") > 0);
    }

    private static async Task WipeVolumeAsync(LocalCluster cluster)
    {
        await cluster.FreezeAsync("storage-0");
        Directory.Delete(Path.Combine(cluster.Data, "storage-0"), recursive: true);
        await cluster.KillAsync("storage-0");
        await Wait.UntilAsync(() => Titles.All(title => cluster.Packs("storage-0", title).Count == 1));
        await Task.WhenAll(Titles.Select(title => cluster.WaitForAsync(title)));
        await PlayOnAsync(cluster, seconds: 4);
    }
}
