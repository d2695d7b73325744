using System.Diagnostics;

namespace Rondo.EndToEnd.Tests.Up;

public sealed class RestartTests
{
    [Fact]
    public async Task After_a_kill_nothing_lingers_and_a_new_start_ingests_only_what_changed()
    {
        var clip = await Clips.VideoAsync(seconds: 4);
        var other = await Clips.VideoAsync(seconds: 4, variant: 1);
        var spec = Manifests.Cluster(storage: 1);
        await using var cluster = await LocalCluster.StartAsync(spec + Manifests.Object("left-out", clip));
        var gone = Path.Combine(cluster.Folder, "gone.mp4");
        var changed = Path.Combine(cluster.Folder, "changed.mp4");
        File.Copy(clip, gone);
        File.Copy(clip, changed);
        var before =
            await Task.WhenAll(cluster.WaitForAsync("gone"), cluster.WaitForAsync("changed"), cluster.WaitForAsync("left-out"));
        var pids = (await cluster.NodesAsync()).ConvertAll(node => (int)node["pid"]!);

        await cluster.StopAsync("KILL");
        await Wait.UntilAsync(() => !pids.Exists(IsAlive));
        File.Delete(gone);
        File.Copy(other, changed, overwrite: true);
        cluster.Apply(spec);
        await cluster.UpAsync();

        Assert.Equal(before[0].Version, (await cluster.WaitForAsync("gone")).Version);
        Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(cluster.PlayUrl("gone")));
        Assert.NotEqual(before[1].Version, (await cluster.WaitForAsync("changed")).Version);
        await Wait.UntilAsync(() => cluster.Packs("storage-0", "changed").Count == 1);

        Assert.Null(await cluster.StatusAsync("left-out"));
        cluster.Apply(spec + Manifests.Object("left-out", clip));
        Assert.Equal(before[2].Version, (await cluster.WaitForAsync("left-out")).Version);
        Assert.Equal(0, await cluster.StopAsync());
    }

    /// <summary>An orphan that nobody has reaped yet has no memory left.</summary>
    private static bool IsAlive(int pid)
    {
        try
        {
            using var process = Process.GetProcessById(pid);
            return process.WorkingSet64 > 0;
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            return false;
        }
    }
}
