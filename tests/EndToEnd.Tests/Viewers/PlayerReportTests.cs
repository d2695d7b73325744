namespace Rondo.EndToEnd.Tests.Viewers;

public sealed class PlayerReportTests
{
    /// <summary>It has a cluster of its own, since what a cluster has learnt of its audience bears on every reservation.</summary>
    [Fact]
    public async Task Cmcd_in_the_query_or_in_headers_sets_the_speed_and_counts_stalls()
    {
        var manifest = Manifests.Cluster(storage: 1, claimTimeout: "10m") + Manifests.Object("clip", await Clips.VideoAsync());
        await using var cluster = await LocalCluster.StartAsync(manifest);
        await cluster.WaitForAsync("clip");
        using var player = await HandPlayer.PrepareAsync(cluster.Viewer, "clip", "lag=60&rate=1");

        await cluster.Http.GetByteArrayAsync($"{player.Chunks[0]}?CMCD=bs%2Csu");
        using var request = new HttpRequestMessage(HttpMethod.Get, player.Chunks[1]) { Headers = { { "CMCD-Status", "bs" } } };
        using var stalled = await cluster.Http.SendAsync(request);
        var page = await Wait.ForAsync(
            async () =>
            {
                await cluster.Http.GetByteArrayAsync($"{player.Chunks[2]}?CMCD=bl%3D4000%2Cpr%3D1.5");
                return await cluster.MetricsAsync();
            },
            metrics => metrics.Sum("rondo_schedule_changes_total", ("result", "Granted")) > 0);

        Assert.Equal(1, page.Sum("rondo_reported_stalls_total"));
    }
}
