using Rondo.Api.Objects;

namespace Rondo.EndToEnd.Tests.Live;

[Trait("Length", "Long")]
[Collection(nameof(Studio))]
public sealed class LiveFaultTests(Studio studio) : IClassFixture<Studio>
{
    private LocalCluster Cluster => studio.Cluster;

    [Fact]
    public async Task No_chunk_is_lost_when_nodes_are_killed_and_the_edge_is_read_from_no_disk()
    {
        var clip = await Studio.ClipAsync(seconds: 30);
        using var sender = Studio.Send(clip, (await studio.OpenAsync("storm"))["http"], speed: 1);
        var playlist = await studio.ListsAsync("storm", chunks: 2);
        var before = await Cluster.WholeMetricsAsync();
        await Cluster.Http.GetByteArrayAsync(new Uri(playlist, "0.m4s"));
        await Cluster.Http.GetByteArrayAsync(new Uri(playlist, "1.m4s"));
        var after = await Cluster.WholeMetricsAsync();
        Assert.Equal(before.Sum("rondo_disk_reads_total"), after.Sum("rondo_disk_reads_total"));

        foreach (var node in new[] { "storage-0", "manager-0", "interface-0", "storage-2" })
        {
            await Cluster.KillAsync(node);
            await Cluster.WaitForNodeAsync(node);
        }

        Assert.True(await sender.FinishAsync());
        await studio.ListsAsync("storm", chunks: 15);
        await studio.EndAsync("storm");
        await Cluster.WaitForAsync("storm");
        Assert.Equal(await Frames.VideoAsync(clip), await studio.FramesAsync("storm"));
    }

    [Fact]
    public async Task All_that_was_listed_outlives_the_death_of_every_process_and_the_sender_goes_on()
    {
        var clip = await Studio.ClipAsync(seconds: 30);
        using var sender = Studio.Send(clip, (await studio.OpenAsync("cut"))["http"], speed: 1);
        await studio.ListsAsync("cut", chunks: 3);

        await Cluster.RestartAsync(() => Task.CompletedTask, "KILL");

        await Cluster.WaitForAsync("cut", ObjectPhase.Live);
        var more = await Studio.ClipAsync(seconds: 4);
        var addresses = await Wait.ForAsync(() => studio.AddressesAsync("cut"), found => found is not null);
        using var returned = Studio.Send(more, addresses["http"]);
        Assert.True(await returned.FinishAsync());
        await studio.EndAsync("cut");
        var recorded = await studio.FramesAsync("cut");
        Assert.InRange(recorded.Count, 250, 850);
        Assert.Equal((await Frames.VideoAsync(clip))[..(recorded.Count - 100)], recorded[..^100]);
        Assert.Equal(await Frames.VideoAsync(more), recorded[^100..]);
    }
}
