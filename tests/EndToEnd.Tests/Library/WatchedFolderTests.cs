using Rondo.Api.Objects;
using Rondo.Contract;

namespace Rondo.EndToEnd.Tests.Library;

public sealed class WatchedFolderTests(LocalLibrary shared) : IClassFixture<LocalLibrary>
{
    private LocalCluster Cluster => shared.Cluster;

    private AdminApi Api => shared.Api;

    private string Port => $"--port={Cluster.Port}";

    [Fact]
    public async Task A_file_whose_name_an_upload_has_gets_one_of_its_own()
    {
        var upload = await Api.UploadAsync(await shared.ClipAsync(seconds: 2));
        (await Api.CallAsync("POST", "objects", AdminApi.Uploaded(upload, "C++ intro"))).Is(202, "c-intro");
        await Api.ReadyAsync("c-intro");

        File.Copy(await Clips.VideoAsync(seconds: 4), Path.Combine(Cluster.Folder, "C intro.mp4"));
        var all = await Wait.ForAsync(Api.ListAsync, objects => objects.Exists(one => one.Status?.Title == "C intro"));

        Assert.Matches("^c-intro-[0-9a-f]{6}$", all.Single(one => one.Status?.Title == "C intro").Metadata.Name);
        Assert.Equal(upload, (await Api.GetAsync("c-intro")).Spec.Source!.Upload);
    }

    [Fact]
    public async Task A_file_replaces_its_title_only_when_it_is_still_and_the_former_video_can_be_had_back()
    {
        const string Options = "-f lavfi -i testsrc2=size=160x90:rate=25 -c:v libx264 -preset ultrafast -g 25 -pix_fmt yuv420p -t";
        var original = await Clips.GenerateAsync("ts", $"{Options} 4");
        var longer = await File.ReadAllBytesAsync(await Clips.GenerateAsync("ts", $"{Options} 12"));
        var path = Path.Combine(Cluster.Folder, "news.ts");
        File.Copy(original, path);
        var first = await Cluster.WaitForAsync("news");

        await using (var copy = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0))
        {
            await copy.WriteAsync(longer.AsMemory(0, longer.Length / 4));

            // A file that came later has been taken up, so the watcher has seen this one too.
            File.Copy(original, Path.Combine(Cluster.Folder, "later.ts"));
            await Cluster.WaitForAsync("later");
            Assert.Equal(first.Version, (await Api.ReadyAsync("news")).Version);
            await copy.WriteAsync(longer.AsMemory(longer.Length / 4));
        }

        var second = await Api.UntilAsync("news", status => status.Phase == ObjectPhase.Ready && status.Version != first.Version);
        Assert.Equal(12, second.Duration!.Value.Value.TotalSeconds, tolerance: 0.1);
        Assert.Equal(first.Version, Assert.Single(second.KeptVersions!).Version);

        (await Programs.RondoAsync("undo", "news", Port)).Checked();
        await Api.ReadyAsync("news");
        await Cluster.RestartAsync(() => Task.CompletedTask);
        var undone = await Api.ReadyAsync("news");
        Assert.Equal((first.Version, second.Version), (undone.Version, Assert.Single(undone.KeptVersions!).Version));
        Assert.Equal(await Frames.VideoAsync(original), await Frames.VideoAsync(Cluster.PlayUrl("news", await Api.SignAsync("news"))));
    }

    [Fact]
    public async Task Replacing_a_video_keeps_its_title_its_subtitles_and_its_links()
    {
        var subtitles = await Api.UploadAsync("1\n00:00:00,500 --> 00:00:01,500\nHello\n"u8.ToArray());
        (await Programs.RondoAsync("add", await Clips.VideoAsync(seconds: 2), "--name", "talk", "--title", "Лекция", Port)).Checked();
        await Api.PatchAsync("talk", new { subtitles = new[] { new { source = new { upload = subtitles }, language = "en" } } });
        var link = Cluster.PlayUrl("talk", await Api.SignAsync("talk"));

        var clip = await Clips.VideoAsync(seconds: 4);
        (await Programs.RondoAsync("add", clip, "--name", "talk", "--replace", Port)).Checked();

        var status = await Api.ReadyAsync("talk");
        Assert.Equal(("Лекция", "en"), (status.Title, status.Strands![^1].Language));
        Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(link));
    }
}
