using Microsoft.Playwright;

namespace Rondo.EndToEnd.Tests.WebConsole;

[Trait("Length", "Long")]
public sealed class UploadTests
{
    [Fact]
    public async Task A_dropped_folder_is_imported_browsed_and_acted_on()
    {
        await using var console = await LibraryConsole.StartAsync();
        var (page, api) = (console.Page, console.Api);
        var folder = Directory.CreateDirectory(Path.Combine(console.Cluster.Aside, "Физика", "2024")).Parent!.FullName;
        var longName = new string('W', 120);
        foreach (var file in new[] { "2024/Week 10.mp4", "2024/Week 2.mp4", $"{longName}.mp4" })
        {
            File.Copy(await Clips.VideoAsync(seconds: 2), Path.Combine(folder, file));
        }

        await File.WriteAllTextAsync(Path.Combine(folder, "2024/Week 2.en.srt"), "1\n00:00:00,000 --> 00:00:01,000\nHello\n");
        await File.WriteAllTextAsync(Path.Combine(folder, "slides.pdf"), "%PDF");
        await File.WriteAllTextAsync(Path.Combine(console.Cluster.Aside, $"{longName}.srt"), "1");
        File.Copy(await Clips.VideoAsync(seconds: 2), Path.Combine(console.Cluster.Aside, "Dr. Smith talk"));
        await page.SetViewportSizeAsync(360, 700);
        await console.OpenAsync("");
        await DropAsync(
            page, folder, Path.Combine(console.Cluster.Aside, $"{longName}.srt"), Path.Combine(console.Cluster.Aside, "Dr. Smith talk"));

        await page.GetByText("match none of the videos").WaitForAsync();
        await page.GetByText("Left out: 1 file").WaitForAsync();
        await console.Cluster.WaitForIngestsAsync(4);
        await page.GetByText("used by all copies and uploads").WaitForAsync();
        Assert.Equal(["Dr. Smith talk", "Week 2", "Week 10", longName], await api.SearchAsync("sort=title"));
        Assert.Equal("en", (await api.ReadyAsync("week-2")).Strands![^1].Language);
        Assert.InRange(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, 360);

        await console.Button("Физика 3").ClickAsync();
        await console.Button("2024 2").ClickAsync();
        await console.Field("Order").SelectOptionAsync("title");
        await Wait.ForAsync(() => page.Locator("tbody a").AllInnerTextsAsync(), titles => titles is ["Week 2", "Week 10"]);
        await console.Field("Select this page").CheckAsync();
        console.Typed = "Archive/Old";
        await console.Button("Move").ClickAsync();
        await Wait.ForAsync(() => api.SearchAsync("collection=Archive"), titles => titles.Count == 2);
        await console.Button("All videos").ClickAsync();
        await console.Field("Select Week 10").CheckAsync();
        await console.Button("Select all 4").ClickAsync();
        await page.GetByText("4 selected").WaitForAsync();
        await console.Button("Delete").ClickAsync();
        await page.GetByText("No videos yet").WaitForAsync();
    }

    [Fact]
    public async Task An_upload_outlasts_silence_a_cut_after_its_last_byte_and_a_reload()
    {
        await using var console = await LibraryConsole.StartAsync();
        var page = console.Page;
        var clip = Path.Combine(console.Cluster.Aside, "Talk.mp4");
        File.Copy(await Clips.VideoAsync(seconds: 90, kilobits: 400), clip);
        var length = new FileInfo(clip).Length;
        using var proxy = new SilentProxy(console.Cluster.Admin.Port) { BytesUntilSilence = length / 4 };
        await console.OpenAsync("library", $"{proxy.Url}/");
        var uploads = new DirectoryInfo(Path.Combine(console.Cluster.Data, "uploads"));
        long Received() => Directory.Exists(uploads.FullName) ? uploads.GetFiles("*.data").Sum(file => file.Length) : 0;

        File.Copy(clip, Path.Combine(console.Cluster.Aside, "Talk 2.mp4"));
        File.Copy(clip, Path.Combine(console.Cluster.Aside, "Talk 3.mp4"));
        await console.Field("Add videos").SetInputFilesAsync(clip);
        await console.Field("Add videos").SetInputFilesAsync(Directory.GetFiles(console.Cluster.Aside, "Talk *.mp4"));
        await console.Button("Cancel").Nth(1).DblClickAsync();
        Assert.Equal(2, await console.Button("Cancel").CountAsync());

        await Wait.UntilAsync(() => Received() > length / 8);
        await page.ReloadAsync();
        await page.GetByText("Add the file again to go on").WaitForAsync();

        // The connection falls silent once more. Then the answer to the order that creates the object is lost.
        var orders = 0;
        await page.RouteAsync("**/api/objects", async route =>
        {
            orders++;
            await route.FetchAsync();
            await route.AbortAsync();
        });
        proxy.BytesUntilSilence = length / 4;
        await console.Field("Add videos").SetInputFilesAsync(clip);
        await page.GetByRole(AriaRole.Link, new() { Name = "Talk" }).WaitForAsync();
        await console.Button("Cancel").WaitForAsync(new() { State = WaitForSelectorState.Detached });

        await console.Api.ReadyAsync("talk");
        Assert.Equal((1, length), (orders, Received()));
    }

    [Fact]
    public async Task A_mistyped_token_is_explained_a_reader_is_offered_no_change_and_can_sign_out()
    {
        await using var console = await LibraryConsole.StartAsync();
        var page = console.Page;
        await console.Cluster.AddAsync("talk", await Clips.VideoAsync(seconds: 2));
        await page.GotoAsync($"{console.Cluster.Admin}#/library/talk");
        async Task SignInAsync(string token)
        {
            await page.GetByLabel("Token").FillAsync(token);
            await console.Button("Sign in").ClickAsync();
        }

        await SignInAsync($"“{LibraryConsole.ReadToken}”");
        await page.GetByText("only plain Latin letters").WaitForAsync();
        await SignInAsync(LibraryConsole.ReadToken);
        await console.Field("Link").WaitForAsync();

        Assert.Equal(["Sign out", "Copy", "Copy", "Copy"], await page.Locator("button, .button").AllInnerTextsAsync());
        await console.Button("Sign out").ClickAsync();
        await page.GetByLabel("Token").WaitForAsync();
        Assert.Equal(0, await console.Field("Link").CountAsync());
    }

    /// <summary>As the system does when files are dragged from a file manager.</summary>
    private static async Task DropAsync(IPage page, params string[] paths)
    {
        var session = await page.Context.NewCDPSessionAsync(page);
        foreach (var type in new[] { "dragEnter", "dragOver", "drop" })
        {
            var data = new { items = Array.Empty<object>(), files = paths, dragOperationsMask = 1 };
            await session.SendAsync("Input.dispatchDragEvent", new() { ["type"] = type, ["x"] = 100, ["y"] = 300, ["data"] = data });
        }
    }

    /// <summary>Has one connection stop carrying the client's bytes, without closing it.</summary>
    private sealed class SilentProxy(int port) : LoopbackProxy(port)
    {
        public long? BytesUntilSilence { get; set; }

        protected override Task CarryAsync(Stream client, Stream server) =>
            Task.WhenAny(server.CopyToAsync(client), SendAsync(client, server));

        private async Task SendAsync(Stream from, Stream to)
        {
            var buffer = new byte[16 << 10];
            while (await from.ReadAsync(buffer) is > 0 and var count)
            {
                BytesUntilSilence -= count;
                if (BytesUntilSilence < 0 && count == buffer.Length)
                {
                    BytesUntilSilence = null;
                    await Task.Delay(Wait.Limit);
                    return;
                }

                await to.WriteAsync(buffer.AsMemory(0, count));
            }
        }
    }
}
