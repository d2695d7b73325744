namespace Rondo.EndToEnd.Tests.Viewers;

[Collection<SharesViewerCluster>]
public sealed class CacheTests(ViewerCluster shared)
{
    [Theory]
    [InlineData("Disk")]
    [InlineData("Memory")]
    public async Task A_popular_title_plays_from_its_owner_at_no_cost_to_storage_and_outlasts_its_popularity_while_reserved(
        string tier)
    {
        await shared.ConfigureAsync("cache: {policy: None}");
        await shared.WaitForAsync("rondo_cache_bytes", 0);
        await shared.ConfigureAsync(Cache(tier, popularStreams: 2));
        for (var viewer = 0; viewer < 2; viewer++)
        {
            using var early = await HandPlayer.OpenAsync(shared.PlayUrl("d"));
            await early.CloseAsync();
        }

        using var player = await Wait.ForAsync(OpenFromCacheAsync, opened => opened is not null);

        // The owner is withdrawn under the viewer, who must not notice.
        await shared.ConfigureAsync(Cache(tier, popularStreams: 100_000), awaitIdle: false);
        await Wait.ForAsync(shared.Cluster.NodesAsync,
            nodes => nodes.TrueForAll(node => node["report"]?["interface"]?["cached"]?.AsArray().Count is null or 0));
        var hits = await shared.MetricAsync("rondo_cache_hits_total", ("tier", "Disk"));
        var fetches = await shared.MetricAsync("rondo_storage_fetches_total");
        var chunks = new List<byte[]>();
        while (chunks.Count < 30)
        {
            chunks.Add(await player!.GetAsync(chunks.Count));
        }

        Assert.Equal(fetches, await shared.MetricAsync("rondo_storage_fetches_total"));
        Assert.Equal(tier == "Disk", await shared.MetricAsync("rondo_cache_hits_total", ("tier", "Disk")) > hits);
        Assert.All(await shared.Cluster.NodesAsync(), node => Assert.Equal(0, (double?)node["report"]?["storage"]?["reserved"] ?? 0));

        await player!.CloseAsync();
        await shared.WaitForAsync("rondo_cache_bytes", 0, ("tier", "Disk"));
        await shared.ConfigureAsync("cache: {policy: None}");
        using var vod = await HandPlayer.OpenAsync(shared.Cluster.VodUrl("d"));
        Assert.Equal(await vod.GetAsync(29), chunks[29]);
    }

    [Fact]
    public async Task Recent_chunks_of_vod_come_from_memory_within_its_size()
    {
        await shared.ConfigureAsync("cache: {policy: Memory, memory: 1M, size: 0}");
        using var vod = await HandPlayer.OpenAsync(shared.Cluster.VodUrl("b"));
        for (var chunk = 0; chunk < 20; chunk++)
        {
            await vod.GetAsync(chunk);
        }

        var fetches = await shared.MetricAsync("rondo_storage_fetches_total");
        await vod.GetAsync(19);
        Assert.Equal(fetches, await shared.MetricAsync("rondo_storage_fetches_total"));
        await vod.GetAsync(0);
        Assert.Equal(fetches + 1, await shared.MetricAsync("rondo_storage_fetches_total"));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(-1)]
    [InlineData(-2)]
    [InlineData(-4)]
    public async Task Every_node_does_the_same_number_of_reads_at_a_safe_speed(int speed)
    {
        await shared.ConfigureAsync("cache: {policy: None}");
        Assert.Contains(Math.Abs(speed), (await shared.Cluster.WaitForAsync("a")).SafeSpeeds!);
        var before = await ReadsAsync();

        using var player = await HandPlayer.OpenAsync(shared.PlayUrl("a", $"speed={speed}"));
        for (var chunk = 0; chunk < player.Chunks.Count; chunk++)
        {
            await player.GetAsync(chunk);
        }

        var each = ViewerCluster.Seconds / 2.0 / Math.Abs(speed) / 4;
        Assert.Equal([each, each, each, each], (await ReadsAsync()).Zip(before, (after, earlier) => after - earlier));
    }

    private static string Cache(string tier, int popularStreams) =>
        $"cache: {{policy: {tier}, popularStreams: {popularStreams}, gangWindow: 0s, memory: 128Mi, "
        + "disk: {bandwidth: 100M, iops: 5000}}";

    private async Task<double[]> ReadsAsync()
    {
        var page = await shared.Cluster.WholeMetricsAsync();
        double ReadsOf(int node, string purpose) => page.Sum("rondo_disk_reads_total", ("node", $"storage-{node}"), ("purpose", purpose));

        // What a player fetches faster than twice real time is read from spare time.
        return [.. Enumerable.Range(0, 4).Select(node => ReadsOf(node, "stream") + ReadsOf(node, "spare"))];
    }

    /// <summary>Null while the title has no owner yet. The lag keeps the session while the test looks on.</summary>
    private async Task<HandPlayer?> OpenFromCacheAsync()
    {
        var before = await shared.MetricAsync("rondo_admissions_total", ("how", "Cached"));
        var player = await HandPlayer.PrepareAsync(shared.Cluster.Viewer, "d", "lag=60&rate=1");
        if (await shared.MetricAsync("rondo_admissions_total", ("how", "Cached")) > before)
        {
            return player;
        }

        await player.CloseAsync();
        player.Dispose();
        return null;
    }
}
