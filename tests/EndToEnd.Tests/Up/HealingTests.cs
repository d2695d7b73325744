using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.EndToEnd.Tests.Up;

public sealed class HealingTests
{
    [Fact]
    public async Task A_node_that_dies_in_mid_ingest_and_returns_without_its_packs_leaves_every_object_whole_or_absent()
    {
        var clip = await Clips.VideoAsync(seconds: 8);
        var kept = Manifests.Cluster("cache: {policy: None}", storage: 2)
            + Manifests.Object("mirrored", clip) + Manifests.Object("single", clip, "layout: {copies: 1}");
        await using var cluster = await LocalCluster.StartAsync(kept);
        await cluster.AddAsync("doomed", clip);
        var mirrored = await cluster.WaitForAsync("mirrored");
        var single = await cluster.WaitForAsync("single");

        kept += Manifests.Object("late", clip);
        cluster.Apply(kept);
        await Wait.UntilAsync(() => cluster.Output.Contains("late: Ingesting", StringComparison.Ordinal));

        // The node comes back with nothing but the pack of an object that was deleted meanwhile.
        await cluster.FreezeAsync("storage-1");
        cluster.Packs("storage-1", "mirrored").Concat(cluster.Packs("storage-1", "single")).ToList().ForEach(pack => pack.Delete());
        (await cluster.Http.DeleteAsync(new Uri(cluster.Admin, "/api/objects/doomed"))).EnsureSuccessStatusCode();
        await Wait.UntilAsync(() => cluster.Packs("storage-0", "doomed").Count == 0);
        await cluster.KillAsync("storage-1");

        await cluster.WaitForAsync("single", status => status.Phase == ObjectPhase.Ready && status.Version != single.Version);
        await Wait.UntilAsync(() => cluster.Output.Contains("mirrored: Every copy is in place", StringComparison.Ordinal));
        await Wait.ForAsync(() => cluster.StatusAsync("doomed"), status => status is null);
        await cluster.WaitForAsync("late");
        await Wait.UntilAsync(() => cluster.Packs("storage-0").Count == 3 && cluster.Packs("storage-1").Count == 3);
        Assert.Contains("single: Data is lost", cluster.Output, StringComparison.Ordinal);
        Assert.Equal(mirrored.Version, (await cluster.WaitForAsync("mirrored")).Version);

        // Bad bytes are found by a read, which the rebuilt copy then answers.
        var pack = cluster.Packs("storage-0", "mirrored").Single().FullName;
        var sound = await File.ReadAllBytesAsync(pack);
        using (var file = File.OpenHandle(pack, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
        {
            RandomAccess.Write(file, new byte[sound.Length / 2], sound.Length / 4);
            RandomAccess.FlushToDisk(file);
        }

        var damaged = await File.ReadAllBytesAsync(pack);
        Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(cluster.PlayUrl("mirrored")));
        await Wait.UntilAsync(() => !File.ReadAllBytes(pack).SequenceEqual(damaged));
        Assert.Equal(mirrored.Version, (await cluster.WaitForAsync("mirrored")).Version);
    }

    [Fact]
    public async Task Data_spreads_onto_a_new_node_and_leaves_it_before_it_stops_and_no_viewer_notices()
    {
        var clip = await Clips.VideoAsync(seconds: 128, kilobits: 500);
        const string layout = "layout: {rebalance: Automatic}, cache: {policy: None}";
        await using var cluster =
            await LocalCluster.StartAsync(Manifests.Cluster(layout, storage: 2) + Manifests.Object("title", clip));
        var version = (await cluster.WaitForAsync("title")).Version;
        await using var crowd = new RunningCrowd(new([new(cluster.PlayUrl("title"))], 4) { Buffer = TimeSpan.FromSeconds(6) });
        await Wait.UntilAsync(() => crowd.Report().Admitted == 4);

        cluster.Apply(Manifests.Cluster(layout, storage: 3) + Manifests.Object("title", clip));
        await cluster.WaitForAsync("title", status => status.Placement?.StripeFactor == 3);
        Assert.Single(cluster.Packs("storage-2"));

        cluster.Apply(Manifests.Cluster(layout, storage: 2) + Manifests.Object("title", clip, "layout: {stripeFactor: 3}"));
        await Wait.ForAsync(
            cluster.DescribeAsync,
            view => ((string?)view["drainHeld"])?.Contains("needs 3 storage nodes", StringComparison.Ordinal) == true);
        Assert.Single(cluster.Packs("storage-2"));

        cluster.Apply(Manifests.Cluster(layout, storage: 2) + Manifests.Object("title", clip));
        await Wait.ForAsync(cluster.NodesAsync, nodes => nodes.Count == 4, _ => cluster.Diagnosis());
        await Wait.UntilAsync(() => cluster.Packs("storage-0").Count == 1 && cluster.Packs("storage-1").Count == 1);

        Assert.Equal(version, (await cluster.WaitForAsync("title")).Version);
        Assert.False(Directory.Exists(Path.Combine(cluster.Data, "storage-2")));
        Assert.True(await crowd.StopAsync() is { Played: 4, KeptPromise: true }, ApiJson.Write(crowd.Report()));
        Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(cluster.PlayUrl("title")));
    }

    [Fact]
    public async Task A_title_that_fills_a_node_leaves_nothing_behind_and_is_stored_once_there_is_room()
    {
        var small = await Clips.VideoAsync(seconds: 4);
        var large = await Clips.VideoAsync(seconds: 128, kilobits: 500);
        var objects = Manifests.Object("small", small) + Manifests.Object("large", large);
        await using var cluster = await LocalCluster.StartAsync(Manifests.Cluster("storage: {size: 4Mi}", storage: 2) + objects);

        await cluster.WaitForAsync("large", status => status.Failure?.Reason == "NoSpace");
        await cluster.WaitForAsync("small");
        await Wait.UntilAsync(() => cluster.Packs("storage-0").Count + cluster.Packs("storage-1").Count == 2
            && Directory.GetFiles(Path.Combine(cluster.Data, "storage-0", "storage", "drafts")).Length == 0);
        Assert.Equal(await Frames.VideoAsync(small), await Frames.VideoAsync(cluster.PlayUrl("small")));

        cluster.Apply(Manifests.Cluster("storage: {size: 40Mi}", storage: 2) + objects);
        await cluster.WaitForAsync("large");
    }
}
