using System.Text.Json.Nodes;
using Microsoft.Playwright;
using Rondo.Api.Objects;
using Rondo.Contract;
using Rondo.EndToEnd.Tests.Editing;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.WebConsole;

[Trait("Length", "Long")]
public sealed class EditingTests
{
    [Fact]
    public async Task Each_edit_is_made_in_the_console_and_the_link_from_before_plays_the_result_after_a_restart()
    {
        await using var console = await LibraryConsole.StartAsync();
        var (page, api) = (console.Page, console.Api);
        await api.PutAsync(
            "talk", AdminApi.Uploaded(await api.UploadAsync(await File.ReadAllBytesAsync(await Clips.VideoAsync(4)), "Talk.mp4")));
        await console.OpenAsync("library/talk");
        var link = await console.Field("Link").InputValueAsync();
        var generation = 1L;
        async Task<MediaObjectStatus> EditAsync(Func<Task> edit)
        {
            await edit();
            var edited = await Wait.ForAsync(() => api.GetAsync("talk"), one => one.Metadata.Generation > generation);
            generation = edited.Metadata.Generation!.Value;
            var status = await api.UntilAsync("talk", status => status.Phase is ObjectPhase.Ready or ObjectPhase.Failed);

            // The first answer may have been on its way already. The console loads the player again at the one that has the edit.
            for (var answers = 0; answers < 2; answers++)
            {
                await page.WaitForResponseAsync(response => response.Url.EndsWith("console/objects/talk", StringComparison.Ordinal));
            }

            return status;
        }

        Task<MediaObjectStatus> ChooseAsync(string label, string name, byte[] bytes) =>
            EditAsync(() => console.Field(label).SetInputFilesAsync(LibraryConsole.FileOf(name, bytes)));
        static byte[] Cue(string text) => System.Text.Encoding.UTF8.GetBytes($"1\n00:00:03,000 --> 00:00:05,000\n{text}\n");

        await console.Field("Title").FillAsync("   ");
        Assert.False(await console.Field("Title").EvaluateAsync<bool>("input => input.checkValidity()"));
        await console.Field("Title").FillAsync("Свет");
        await console.Field("Collection").FillAsync("Физика/2024");
        await EditAsync(() => console.Button("Save").ClickAsync());

        var replacement = await File.ReadAllBytesAsync(await Counting.MakeAsync(seconds: 12));
        await ChooseAsync("Replace the video", "Other.mp4", replacement);
        var download = await page.RunAndWaitForDownloadAsync(() => console.Button("Download the original").ClickAsync());
        Assert.Equal(replacement, await File.ReadAllBytesAsync(await download.PathAsync()));

        await ChooseAsync("Add subtitles", "talk.de.srt", Cue("Hallo"));
        await ChooseAsync("Add subtitles", "talk.en.srt", Cue("Helo"));
        await ChooseAsync("Replace en", "mended.srt", Cue("Hello"));
        await EditAsync(() => console.Button("Remove de").ClickAsync());
        console.Typed = "Plain English";
        await EditAsync(() => console.Button("Rename en").ClickAsync());
        console.Typed = "The room";
        await EditAsync(() => page.GetByRole(AriaRole.Listitem).Filter(new() { HasText = "Sound:" }).GetByText("Rename").ClickAsync());

        await console.Field("End").FillAsync("8");
        await Wait.ForAsync(() => page.EvaluateAsync<double>("document.querySelector('rondo-player').position"), at => at == 8);
        await EditAsync(() => console.Button("Trim").ClickAsync());
        Assert.Null((await EditAsync(() => console.Button("Undo trim").ClickAsync())).Trim);
        await console.Field("End").FillAsync("10");
        await console.Field("Start").FillAsync("2.4");
        await Wait.ForAsync(() => page.EvaluateAsync<double>("document.querySelector('rondo-player').position"), at => at == 2.4);
        await EditAsync(() => console.Button("Use this frame").ClickAsync());
        await EditAsync(() => console.Button("Trim").ClickAsync());
        Assert.Equal(2.4, (await api.GetAsync("talk")).Spec.Poster!.At!.Value.Value.TotalSeconds);
        Assert.Equal(60, Assert.Single(await Counting.ReadAsync(await SaveAsync(console, "poster.jpg"))));

        await ChooseAsync("Upload a picture", "notes.png", Cue("No picture"));
        await page.GetByText("The poster cannot be made. The video plays as it was.").WaitForAsync();
        await ChooseAsync("Upload a picture", "wide.png", await File.ReadAllBytesAsync(
            await Clips.GenerateAsync("png", "-f lavfi -i color=s=2560x640 -frames:v 1")));
        Assert.Empty(await Accessibility.ViolationsAsync(page, "editing"));

        await console.Cluster.RestartAsync(() => Task.CompletedTask);
        await api.ReadyAsync("talk");
        await page.GotoAsync(link);
        await console.Button("Play Свет").ClickAsync();
        await Wait.ForAsync(() => page.EvaluateAsync<bool>("document.querySelector('video').currentTime > 1"), plays => plays);
        Assert.Equal(Enumerable.Range(60, 190), await Counting.ReadAsync(console.Cluster.PlayUrl("talk")));
        var tracks = JsonNode.Parse(await File.ReadAllTextAsync(await SaveAsync(console, "info.json")))!["tracks"]!.AsArray();
        Assert.Equal([null, "The room", "Plain English"], tracks.Select(track => (string?)track!["name"]));
        var text = await File.ReadAllTextAsync(await SaveAsync(console, $"{tracks[^1]!["playlist"]}".Replace("index.m3u8", "0.vtt")));
        Assert.Contains("00:00:00.600 --> 00:00:02.600\nHello", text);
        Assert.Contains("1280x320", (await Programs.RunAsync("ffprobe", await SaveAsync(console, "poster.jpg"))).Error);
    }

    private static async Task<string> SaveAsync(LibraryConsole console, string file)
    {
        var path = Path.Combine(console.Cluster.Aside, Path.GetFileName(file));
        await File.WriteAllBytesAsync(path, await console.Cluster.Http.GetByteArrayAsync($"{console.Cluster.Viewer}vod/talk/{file}"));
        return path;
    }
}
