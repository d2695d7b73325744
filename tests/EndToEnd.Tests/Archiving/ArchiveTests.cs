using System.Net;
using Rondo.Api.Objects;

namespace Rondo.EndToEnd.Tests.Archiving;

[Trait("Length", "Long")]
public sealed class ArchiveTests
{
    private static readonly string[] Names = ["one", "two"];

    [Fact]
    public async Task A_library_comes_back_frame_for_frame_when_every_volume_and_source_is_gone()
    {
        using var store = await S3Server.StartAsync();
        var clips = await Task.WhenAll(Clips.VideoAsync(seconds: 8), Clips.VideoAsync(seconds: 16));
        await using (var first = await LocalCluster.StartAsync(ClusterOf(store)))
        {
            var local = Path.Combine(first.Aside, "one.mp4");
            File.Copy(clips[0], local);
            await store.PutAsync("sources/été 1+2.mp4", await File.ReadAllBytesAsync(clips[1]));
            var inBucket =
                $"{{s3: {{bucket: {store.Bucket}, key: sources/été 1+2.mp4, endpoint: '{store.Url}'}}, credentialsSecret: store}}";
            first.Apply(ClusterOf(store) + Manifests.Object("one", local) + Manifests.Object("two", null, $"source: {inBucket}"));
            await Task.WhenAll(Names.Select(name => first.WaitForAsync(name, status => ArchivedOf(status) == "Verified")));
        }

        await store.Client.DeleteObjectAsync(store.Bucket, "sources/été 1+2.mp4");
        var command = Programs.Rondo("archived", store.Bucket, "--prefix", "rondo", "--endpoint", store.Url);
        command.Environment["AWS_ACCESS_KEY_ID"] = S3Server.Key;
        command.Environment["AWS_SECRET_ACCESS_KEY"] = S3Server.Key;
        var library = (await Programs.RunAsync(command)).Checked();
        await using var second = await LocalCluster.StartAsync(ClusterOf(store, storage: 1) + library);
        foreach (var (name, clip) in Names.Zip(clips))
        {
            var status = await second.WaitForAsync(name);
            Assert.Equal((StorageTier.Archive, true), (status.Tier, status.HasPreviews));
            Assert.NotEmpty(await second.Http.GetByteArrayAsync($"{second.Viewer}vod/{name}/poster.jpg"));
            Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(second.VodUrl(name)));
            Assert.Empty(second.Packs("storage-0", name));

            await OpenAsync(second, name);
            Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(second.PlayUrl(name)));
            await second.WaitForAsync(name, status => status is { Tier: StorageTier.Disk, HasPreviews: true });
            Assert.Equal(await Frames.AudioAsync(second.VodUrl(name)), await Frames.AudioAsync(second.PlayUrl(name)));
        }

        // The new cluster writes nothing until it is told that the old one is gone.
        var keys = await store.KeysAsync();
        await second.AddAsync("three", clips[0]);
        await second.WaitForAsync("three", status => ArchivedOf(status) == "PrefixTaken");
        Assert.Equal(keys, await store.KeysAsync());
        using var owner = new StreamReader((await store.Client.GetObjectAsync(store.Bucket, "rondo/owner")).ResponseStream);
        second.Apply(ClusterOf(store, $"takeOverFrom: {await owner.ReadToEndAsync()}, keepDeletedFor: 2s", storage: 1) + library);
        await second.WaitForAsync("three", status => ArchivedOf(status) == "Verified");

        (await Programs.RondoAsync("remove", "three", "--port", $"{second.Port}")).Checked();
        await Wait.ForAsync(store.KeysAsync, left => left.Count == keys.Count && !left.Exists(key => key.Contains("/three/")));
    }

    [Fact]
    public async Task A_title_leaves_the_disks_only_when_the_bucket_has_it_and_comes_back_when_pinned_or_lost()
    {
        using var store = await S3Server.StartAsync();
        var clip = await Clips.VideoAsync(seconds: 8);
        string Manifest(string share, string spec = "") => ClusterOf(store, $"diskShare: {share}", storage: 1, size: "10M")
            + Manifests.Object("one", clip, spec);

        await using var up = await LocalCluster.StartAsync(Manifest("0.9"));
        var version = (await up.WaitForAsync("one", status => ArchivedOf(status) == "Verified")).Version;
        var block = $"rondo/data/one/{version}/000000";
        await store.Client.DeleteObjectAsync(store.Bucket, block);
        up.Apply(Manifest("0.01"));
        await Wait.UntilAsync(() => up.Packs("storage-0").Count == 0);
        Assert.Contains(block, await store.KeysAsync());
        Assert.Equal(ObjectPhase.Ready, (await up.StatusAsync("one"))!.Phase);

        await up.RestartAsync(() => Task.CompletedTask);
        await up.WaitForAsync("one", status => status is { Phase: ObjectPhase.Ready, Tier: StorageTier.Archive });
        up.Apply(Manifest("0.01", "pinned: true"));
        await up.WaitForAsync("one", status => status.Tier == StorageTier.Disk);

        up.Packs("storage-0").ForEach(pack => pack.Delete());
        await Wait.UntilAsync(() => up.Packs("storage-0").Count == 1);
        await OpenAsync(up, "one");
        Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(up.PlayUrl("one")));
        Assert.Equal(version, (await up.WaitForAsync("one")).Version);
    }

    [Fact]
    public async Task A_bucket_that_is_down_disturbs_no_title_on_disk()
    {
        using var store = await S3Server.StartAsync();
        await using var broken = await LoopbackServer.StartAsync(context =>
        {
            context.Response.StatusCode = 500;
            return Task.CompletedTask;
        });
        var clip = await Clips.VideoAsync(seconds: 8);
        var cluster = Manifests.Cluster($"archive: {store.Spec("diskShare: 0.01", broken.Url)}, storage: {{size: 10M}}", storage: 1);
        await using var up = await LocalCluster.StartAsync(S3Server.Secret + cluster + Manifests.Object("one", clip));

        var status = await up.WaitForAsync("one");

        Assert.Equal(("BucketUnread", StorageTier.Disk), (ArchivedOf(status), status.Tier));
        Assert.Contains($"The bucket {store.Bucket} fails", status.Conditions[^1].Message, StringComparison.Ordinal);
        Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(up.PlayUrl("one")));
    }

    private static string ClusterOf(S3Server store, string more = "", int storage = 2, string size = "1Gi") =>
        S3Server.Secret + Manifests.Cluster($"archive: {store.Spec(more)}, storage: {{size: {size}}}", storage: storage);

    private static string? ArchivedOf(MediaObjectStatus status) =>
        status.Conditions.FirstOrDefault(condition => condition.Type == "Archived")?.Reason;

    /// <summary>Asks again as the embedded player does, since a busy machine may take longer than a request is held.</summary>
    private static Task<HttpStatusCode> OpenAsync(LocalCluster up, string name) => Wait.ForAsync(
        async () => (await up.Http.GetAsync(up.PlayUrl(name))).StatusCode, status => status == HttpStatusCode.OK, _ => up.Diagnosis());
}
