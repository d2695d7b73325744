namespace Rondo.EndToEnd.Tests.Viewers;

public sealed class SlowReaderTests
{
    [Fact]
    public async Task A_chunk_that_takes_ten_seconds_on_its_way_arrives_whole()
    {
        // It is larger than all that the kernel would buffer.
        var clip = await Clips.GenerateAsync(
            "mp4", "-f lavfi -i color=gray:s=640x360,noise=alls=100:allf=t -t 2 -c:v libx264 -preset ultrafast -qp 8 -pix_fmt yuv420p");
        await using var cluster = await LocalCluster.StartAsync(
            Manifests.Cluster("layout: {copies: 1, ladder: None}", storage: 1) + Manifests.Object("large", clip));
        await cluster.WaitForAsync("large");
        using var player = await HandPlayer.OpenAsync(cluster.VodUrl("large"));

        using var answer = await cluster.Http.GetAsync(player.Chunks[0], HttpCompletionOption.ResponseHeadersRead);
        await Task.Delay(TimeSpan.FromSeconds(10));

        Assert.InRange((await answer.Content.ReadAsByteArrayAsync()).Length, 8 << 20, int.MaxValue);
    }
}
