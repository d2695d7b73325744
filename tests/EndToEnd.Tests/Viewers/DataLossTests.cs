using Rondo.Api.Objects;

namespace Rondo.EndToEnd.Tests.Viewers;

[Trait("Length", "Long")]
public sealed class DataLossTests
{
    [Fact]
    public Task No_viewer_stalls_and_no_byte_differs_while_a_pack_rots_and_a_volume_is_lost() =>
        CrowdedCluster.PlayThroughAsync(async crowded =>
        {
            await FlipBytesAsync(crowded.Cluster, CrowdedCluster.Titles[0]);
            await WipeVolumeAsync(crowded.Cluster, CrowdedCluster.Titles);
            await crowded.PlayOnAsync(seconds: 4);
        });

    private static async Task FlipBytesAsync(LocalCluster cluster, string title)
    {
        var pack = cluster.Packs("storage-3", title).Single();
        var good = await File.ReadAllBytesAsync(pack.FullName);
        using (var file = File.OpenHandle(pack.FullName, access: FileAccess.Write, share: FileShare.ReadWrite))
        {
            for (var at = 20_000; at < good.Length * 0.95; at += 40_000)
            {
                RandomAccess.Write(file, [(byte)~good[at]], at);
            }
        }

        await cluster.WaitForAsync(title, ObjectPhase.Degraded);
        await cluster.WaitForAsync(title);
        Assert.True((await cluster.MetricsAsync()).Sum("rondo_corrupt_chunks_total") > 0);
    }

    private static async Task WipeVolumeAsync(LocalCluster cluster, string[] titles)
    {
        await cluster.FreezeAsync("storage-0");
        Directory.Delete(Path.Combine(cluster.Data, "storage-0"), recursive: true);
        await cluster.KillAsync("storage-0");
        await Wait.UntilAsync(() => titles.All(title => cluster.Packs("storage-0", title).Count == 1));
        await Task.WhenAll(titles.Select(title => cluster.WaitForAsync(title)));
    }
}
