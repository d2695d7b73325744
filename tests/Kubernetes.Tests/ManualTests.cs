using Rondo.Api.Objects;

namespace Rondo.Kubernetes.Tests;

/// <summary>Does what the manual says, in a namespace of its own.</summary>
public sealed class ManualTests(Installation installation)
{
    [Fact]
    public async Task The_examples_play_come_back_from_a_backup_with_no_source_and_go_with_their_namespace()
    {
        var origin = await installation.OriginAsync();
        var space = installation.Doomed;
        var job = await space.KubectlAsync("create -f examples/draw-clip.yaml --dry-run=client -o yaml");
        var named = $"image: rondo:{await Manual.AppVersionAsync(Installation.Chart)}";
        Assert.Contains(named, job, StringComparison.Ordinal);
        await space.ApplyAsync(job.Replace(named, $"image: {Installation.Image}", StringComparison.Ordinal));
        await space.KubectlAsync("wait --for=condition=Complete job/draw-clip --timeout=5m");
        await space.KubectlAsync("apply -f examples/cluster.yaml -f examples/clip.yaml");
        await space.KubectlAsync("wait --for=condition=Ready mediacluster/demo mediaobject/clip --timeout=5m");

        // Finishing makes a further version, and that is the one to come back.
        await space.KubectlAsync("wait --for=condition=Complete mediaobject/clip --timeout=5m");
        var frames = await origin.FramesAsync(Origin.Url("clip", $"demo.{space.Name}"));
        var version = (await space.GetAsync<MediaObject>("clip"))!.Status!.Version;
        Assert.Equal(60 * 25, frames.Length);
        Assert.DoesNotContain(await space.ListAsync<Corev1Event>(), happened => happened.Reason == "IngestFailed");

        var folder = Directory.CreateTempSubdirectory("rondo-backup-");
        var steps = await Manual.ScriptsAsync("docs/how-to/backup.md");
        await Manual.RunAsync(steps[0], space, folder.FullName);
        await space.KubectlAsync("delete mediacluster,mediaobject,job --all");
        await space.KubectlAsync("delete pvc --all --timeout=3m");
        await Wait.UntilAsync(async () => (await space.ListAsync<V1Pod>()).Count == 0, "the pods to go");
        await Manual.RunAsync(steps[1], space, folder.FullName);
        folder.Delete(recursive: true);
        await space.KubectlAsync("wait --for=condition=Ready mediacluster/demo mediaobject/clip --timeout=5m");
        Assert.Equal(version, (await space.GetAsync<MediaObject>("clip"))!.Status!.Version);
        Assert.Equal(frames, await origin.FramesAsync(Origin.Url("clip", $"demo.{space.Name}")));

        await using var audience = await Audience.StartAsync(origin);
        await space.KubectlAsync($"delete namespace {space.Name} --timeout=4m");
        installation.Report("examples/ played, and came back by docs/how-to/backup.md with every volume deleted. "
            + $"While its namespace was deleted, on the other cluster: {await audience.FinishAsync()}.");
    }
}
