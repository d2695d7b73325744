using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Contract;
using Rondo.EndToEnd.Tests.Library;

namespace Rondo.EndToEnd.Tests.Archiving;

[Trait("Length", "Long")]
public sealed class RestoreTests
{
    private static readonly byte[] Subtitles = "1\n00:00:00,500 --> 00:00:01,500\nHello\n"u8.ToArray();

    [Fact]
    public async Task After_the_loss_of_every_disk_one_restore_brings_back_the_same_specs_and_links()
    {
        using var store = await S3Server.StartAsync();
        var cluster = S3Server.Secret + LocalLibrary.Manifest($"archive: {store.Spec()}");
        var declared = Manifests.Object("declared", "declared.bin");
        await using var second = await LocalCluster.StartAsync(LocalLibrary.Manifest());
        await using var first = await LocalCluster.StartAsync(cluster);
        using var old = new AdminApi(first.Admin, first.Token);
        await FillAsync(first, old, cluster + declared);
        var before = await old.ListAsync();
        var names = before.Select(one => one.Metadata.Name);
        var links = await Task.WhenAll(names.Select(async name => (name, Query: await old.SignAsync(name))));
        var frames = await Task.WhenAll(links.Select(link => Frames.VideoAsync($"{first.VodUrl(link.name)}?{link.Query}")));

        second.Apply(cluster + declared);
        await second.WaitForAsync("declared");
        await Wait.ForAsync(() => RunAsync("status"), status => status.Checked().Contains("Nothing is archived", StringComparison.Ordinal));
        Assert.Contains("still running", (await RunAsync("restore")).Error, StringComparison.Ordinal);

        await first.StopAsync("KILL");
        var said = (await RunAsync("restore")).Checked();

        using var api = new AdminApi(second.Admin, second.Token);
        Assert.Contains($"Objects restored: {before.Count - 1}. Here already: 1.", said, StringComparison.Ordinal);
        Assert.Equal(before.Select(one => ApiJson.Write(one.Spec)), (await api.ListAsync()).Select(one => ApiJson.Write(one.Spec)));
        foreach (var (one, link, played) in before.Zip(links, frames))
        {
            var status = await api.UntilAsync(link.name, IsReadyAndArchived);
            Assert.Equal((one.Status!.Version, one.Status.Title, one.Status.Id), (status.Version, status.Title, status.Id));
            Assert.Equal(played, await Frames.VideoAsync($"{second.VodUrl(link.name)}?{link.Query}"));
        }

        await EditAsync(second, api);
        Assert.Contains("Objects restored: 0.", (await RunAsync("restore")).Checked(), StringComparison.Ordinal);

        Task<ProgramResult> RunAsync(string command) => Programs.RondoAsync(command, "--data", second.Data);
    }

    [Fact]
    public async Task A_deletion_reaches_a_bucket_that_was_down_after_a_restart_and_a_copy_that_cannot_be_read_is_not_relied_on()
    {
        using var store = await S3Server.StartAsync();
        await using var front = await FaultyStore.StartAsync(store);
        string Manifest(string share) => S3Server.Secret
            + LocalLibrary.Manifest($"archive: {store.Spec($"diskShare: {share}, keepDeletedFor: 1s", front.Url)}, storage: {{size: 10M}}");

        await using var up = await LocalCluster.StartAsync(Manifest("0.9"));
        using var api = new AdminApi(up.Admin, up.Token);
        foreach (var name in new[] { "doomed", "frozen" })
        {
            await up.AddAsync(name, await Clips.VideoAsync(seconds: 8));
            await api.UntilAsync(name, IsReadyAndArchived);
        }

        front.Refusal = _ => "AccessDenied";
        await api.DeleteAsync("doomed");
        await up.RestartAsync(() => Task.CompletedTask, signal: "KILL");
        front.Refusal = request => request.Method == "DELETE" ? "AccessDenied" : null;
        await Wait.ForAsync(
            async () => (await api.CallAsync("GET", "cluster")).Json.ToJsonString(),
            cluster => cluster.Contains("doomed in the archive cannot be changed or deleted", StringComparison.Ordinal));
        front.Refusal = request => request.Method == "GET" && request.Path.Value!.Contains("/data/") ? "InvalidObjectState" : null;
        await Wait.ForAsync(store.KeysAsync, keys => !keys.Exists(key => key.Contains("doomed", StringComparison.Ordinal)));

        up.Apply(Manifest("0.01"));
        var frozen = await api.UntilAsync("frozen", status => status.Conditions[^1].Reason == "ArchiveUnreadable");
        Assert.Contains("InvalidObjectState", frozen.Conditions[^1].Message, StringComparison.Ordinal);
        Assert.Equal((StorageTier.Disk, 1), (frozen.Tier, up.Packs("storage-0", "frozen").Count));

        front.Refusal = _ => null;
        await Wait.UntilAsync(() => up.Packs("storage-0", "frozen").Count == 0);
    }

    private static bool IsReadyAndArchived(MediaObjectStatus status) =>
        status is { Phase: ObjectPhase.Ready, Conditions: [.., { Type: "Archived", Status: "True" }] };

    private static async Task FillAsync(LocalCluster up, AdminApi api, string manifest)
    {
        var clips = await Task.WhenAll(Enumerable.Range(0, 3).Select(variant => Clips.VideoAsync(seconds: 4, variant: variant)));
        await using var site = await LoopbackServer.StartAsync(
            async context => await context.Response.Body.WriteAsync(await File.ReadAllBytesAsync(clips[1])));
        File.Copy(clips[2], Path.Combine(up.Folder, "declared.bin"));
        File.Copy(clips[2], Path.Combine(up.Folder, "Watched.mp4"));
        up.Apply(manifest);
        await api.PutAsync("uploaded", AdminApi.Uploaded(await api.UploadAsync(await File.ReadAllBytesAsync(clips[0]))));
        await api.PutAsync("fetched", new { source = new { url = $"{site.Url}/get?id=7" } });
        await api.PutAsync("deleted", new { source = new { url = $"{site.Url}/get?id=8" } });
        await api.PutAsync("rope", AdminApi.Rope("uploaded", "fetched"));
        await Task.WhenAll(up.WaitForAsync("declared"), up.WaitForAsync("watched"));
        await AllArchivedAsync();

        await api.DeleteAsync("deleted");
        var hall = new { match = new { kind = "Audio" }, name = "Hall" };
        await api.PatchAsync("fetched", new { title = "Renamed", tracks = new[] { hall } });
        var english = new { source = new { upload = await api.UploadAsync(Subtitles) }, language = "en" };
        await api.PatchAsync("uploaded", new { title = "Лекция 1", subtitles = new[] { english } });
        await AllArchivedAsync();

        async Task AllArchivedAsync() =>
            await Task.WhenAll((await api.ListAsync()).Select(one => api.UntilAsync(one.Metadata.Name, IsReadyAndArchived)));
    }

    /// <summary>The uploads went with the disks, and the title is only in the bucket.</summary>
    private static async Task EditAsync(LocalCluster up, AdminApi api)
    {
        var spec = (await api.CallAsync("GET", "objects/uploaded")).Json["spec"]!;
        spec["subtitles"]!.AsArray().Insert(
            0, new JsonObject { ["source"] = new JsonObject { ["upload"] = await api.UploadAsync(Subtitles) }, ["language"] = "de" });
        await api.PutAsync("uploaded", spec);
        await api.PatchAsync("fetched", new { title = "Renamed again" });
        await up.AddAsync("new", await Clips.VideoAsync(seconds: 2));

        var subtitled = await api.UntilAsync("uploaded", IsReadyAndArchived);
        Assert.Equal(["de", "en"], subtitled.Strands!.TakeLast(2).Select(text => text.Language));
        Assert.Equal("Renamed again", (await api.UntilAsync("fetched", IsReadyAndArchived)).Title);
        await api.UntilAsync("new", IsReadyAndArchived);
    }
}
