using System.Diagnostics;
using System.Net;
using Rondo.Contract;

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
        await cluster.WaitForAsync("changed", status => status.Version != before[1].Version);
        Assert.Equal(before[1].Version, Assert.Single((await cluster.StatusAsync("changed"))!.KeptVersions!).Version);

        Assert.Null(await cluster.StatusAsync("left-out"));
        cluster.Apply(spec + Manifests.Object("left-out", clip));
        Assert.Equal(before[2].Version, (await cluster.WaitForAsync("left-out")).Version);
        Assert.Equal(0, await cluster.StopAsync());
    }

    [Fact]
    public async Task On_a_full_disk_and_without_its_cluster_manifest_it_starts_as_it_was_and_can_delete()
    {
        var clip = await Clips.VideoAsync(seconds: 4);
        await using var cluster = new LocalCluster();
        Directory.CreateDirectory(cluster.Data);
        var mounted = await Programs.RunAsync("mount", "-t", "tmpfs", "-o", "size=6m", "tmpfs", cluster.Data);
        Assert.SkipUnless(mounted.ExitCode == 0, "A small file system can be mounted only by root.");
        try
        {
            const string Key = "0123456789abcdef";
            const string Secret = $"---\n{{apiVersion: v1, kind: Secret, metadata: {{name: keys}}, stringData: {{one: {Key}}}}}\n";
            cluster.Apply(Manifests.Cluster("playback: {signing: {secretName: keys}}, image: other", storage: 1, disk: "") + Secret);
            File.Copy(clip, Path.Combine(cluster.Folder, "talk.mp4"));
            await cluster.UpAsync();
            await cluster.AddAsync("added", clip);
            var version = (await cluster.WaitForAsync("talk")).Version;
            var keyFile = Path.Combine(cluster.Aside, "one");
            await File.WriteAllTextAsync(keyFile, Key);
            var signed = (await Programs.RondoAsync("sign", cluster.PlayUrl("talk"), "--key-file", keyFile)).Checked().Trim();
            await cluster.StopAsync();
            File.Delete(Path.Combine(cluster.Folder, "manifest.yaml"));
            await Programs.RunAsync("dd", "if=/dev/zero", $"of={cluster.Data}/filler", "bs=4k");

            await cluster.UpAsync();

            Assert.Equal(version, (await cluster.WaitForAsync("talk")).Version);
            Assert.Equal(HttpStatusCode.Forbidden, (await cluster.Http.GetAsync(new Uri(cluster.PlayUrl("talk")))).StatusCode);
            Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(cluster.PlayUrl("talk", signed.Split('?')[^1])));
            Assert.Matches("(?s)keeps its last spec.*do nothing here: image", cluster.Output);
            using var api = new AdminApi(cluster.Admin, cluster.Token);
            (await api.CallAsync("PATCH", "objects/added", new { title = "Renamed" })).Is(507, "is full");
            (await api.CallAsync("PUT", "objects/rope", AdminApi.Rope("added"))).Is(507, "is full");
            Assert.Equal(["added", "talk"], (await api.ListAsync()).Select(one => one.Spec.Title ?? one.Metadata.Name));
            (await Programs.RondoAsync("remove", "added", $"--port={cluster.Port}")).Checked();
            Assert.Empty(cluster.Packs("storage-0", "added"));
        }
        finally
        {
            await Programs.RunAsync("umount", "--lazy", cluster.Data);
        }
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
