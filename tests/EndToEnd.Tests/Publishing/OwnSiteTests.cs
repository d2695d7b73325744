using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.Playwright;
using Rondo.Api.Objects;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.Publishing;

/// <summary>From a recording to a video on another site, as a person would do it.</summary>
[Trait("Length", "Long")]
public sealed class OwnSiteTests
{
    private const string Name = "lektsiya-3";
    private const string Key = "the-key-of-the-webhook";

    private readonly ConcurrentQueue<(IHeaderDictionary Headers, string Body)> _notices = [];
    private readonly List<string> _violations = [];
    private string _sitePage = "";

    [Fact]
    public async Task A_file_is_uploaded_embedded_waited_for_played_and_counted()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await using var site = await LoopbackServer.StartAsync(AnswerAsync);
        await using var up = await LocalCluster.StartAsync(ClusterOf(site, bandwidth: "200M"));
        await using var browser = await Chromium.StartAsync();

        var console = await UploadAsync(browser, up);
        await CheckNoticeAsync(up);
        await console.GetByRole(AriaRole.Link, new() { Name = "Лекция 3" }).ClickAsync();
        _sitePage = await console.GetByLabel("Embed code", new() { Exact = true }).InputValueAsync();
        await console.CloseAsync();

        var page = await browser.NewPageAsync();
        await page.GotoAsync(site.Url);
        var player = page.Frames[1];
        await WaitInLineAsync(up, site, player);
        await WatchAsync(player);
        await up.WaitForAsync(Name, status => status.Views == 1);

        // The cluster is down for as long as the player's buffer lasts, and the video then goes on by itself.
        await up.RestartAsync(async () =>
        {
            await player.EvaluateAsync("document.querySelector('video').currentTime = 70");
            await player.GetByText("Reconnecting").WaitForAsync();
        });
        await UntilAsync(player, "document.querySelector('video').currentTime > 71");
        await player.EvaluateAsync("document.querySelector('video').currentTime = 40");
        await UntilAsync(player, "document.querySelector('video').currentTime > 41");

        _sitePage = $"<script src='{up.Viewer}player/rondo-player.js'></script><rondo-player object='{Name}'></rondo-player>";
        await page.ReloadAsync();
        await CheckRecordAsync(up);
        await page.EvaluateAsync("document.querySelector('rondo-player').play()");
        var resumed = await Wait.ForAsync(
            () => page.EvaluateAsync<double>("document.querySelector('rondo-player').currentTime"), time => time > 0);
        Assert.InRange(resumed, 40, 69);
        await page.CloseAsync();

        await CheckLooksAsync(browser, up);
        Assert.True(_violations.Count == 0, string.Join('\n', _violations));
    }

    private static string ClusterOf(LoopbackServer site, string bandwidth) => Manifests.Secret("hook", Key) + Manifests.Cluster(
        $"cache: {{policy: None, gangWindow: 0s}}, webhook: {{url: '{site.Url}/hook', secretName: hook}}",
        storage: 1,
        disk: $"bandwidth: {bandwidth}, iops: 5000",
        claimTimeout: null);

    /// <summary>Playwright's own wait needs eval, which the pages forbid.</summary>
    private static Task<bool> UntilAsync(IFrame frame, string condition) =>
        Wait.ForAsync(() => frame.EvaluateAsync<bool>(condition), holds => holds, what: condition);

    private static async Task<IPage> UploadAsync(Chromium browser, LocalCluster up)
    {
        var recording = await File.ReadAllBytesAsync(await Lecture.MakeAsync());
        FileInfo? Stored() => new DirectoryInfo(Path.Combine(up.Data, "uploads")).GetFiles("*.data").SingleOrDefault();
        var proxy = new CuttingProxy(up.Admin.Port, recording.Length / 2, mayCut: () => Stored()?.Length > recording.Length / 4);
        var console = await browser.NewPageAsync();
        var resumed = console.WaitForRequestAsync(request => request.Headers.GetValueOrDefault("upload-offset") is not (null or "0"));
        console.Close += (_, _) => proxy.Dispose();
        await console.GotoAsync($"{proxy.Url}/#token={up.Token}");
        await console.GetByRole(AriaRole.Link, new() { Name = "Library", Exact = true }).ClickAsync();
        await console.GetByLabel("Add videos")
            .SetInputFilesAsync(new FilePayload { Name = "Лекция 3.mkv", MimeType = "video/x-matroska", Buffer = recording });
        await console.Locator("img.poster").WaitForAsync();
        await UntilAsync(console.MainFrame, "document.querySelector('img.poster').naturalWidth == 320");

        await resumed;
        Assert.Equal(recording, await File.ReadAllBytesAsync(Stored()!.FullName));
        return console;
    }

    /// <summary>Reservations that nobody plays fill the disk, and one of them is then given up.</summary>
    private static async Task WaitInLineAsync(LocalCluster up, LoopbackServer site, IFrame player)
    {
        up.Apply(ClusterOf(site, bandwidth: "200k"));
        await Wait.ForAsync(() => up.NodeAsync("storage-0"), node => (long?)node["report"]?["storage"]?["bandwidth"] == 200_000);
        var prepare = new Uri(up.Viewer, $"play/{Name}/prepare?rate=1&lag=60");
        List<Uri> closes = [];
        for (var refusals = 0; refusals < 3;)
        {
            using var answer = await up.Http.PostAsync(prepare, null);
            var close = (string?)JsonNode.Parse(await answer.Content.ReadAsStringAsync())!["close"];
            closes.AddRange(close is null ? [] : [new(prepare, close)]);
            refusals = close is null ? refusals + 1 : 0;
        }

        Assert.NotEmpty(await player.Locator("video[poster]").AllAsync());
        await player.GetByRole(AriaRole.Button, new() { Name = "Play Лекция 3" }).PressAsync("Enter");
        await player.GetByText("You are number 1 in line").WaitForAsync();
        await Task.WhenAll(closes.Select(close => up.Http.PostAsync(close, null)));
    }

    private static async Task WatchAsync(IFrame player)
    {
        await UntilAsync(player, "document.querySelector('video').currentTime > 0.5");
        await ChooseAsync("Captions", "English");
        await player.Locator(".shaka-text-container").GetByText("Good morning").WaitForAsync();
        await ChooseAsync("Language", "Deutsch");
        await ChooseAsync("Chapters", "Proof & more");
        await UntilAsync(player, "document.querySelector('video').currentTime > 30");

        var reported = player.Page.WaitForRequestAsync(new Regex("CMCD=.*pr%3D1.5"));
        await ChooseAsync("Playback speed", "1.5");
        await reported;
        await player.Locator("video").HoverAsync(new() { Force = true });
        await player.Locator(".shaka-seek-bar").HoverAsync();
        await UntilAsync(player, "document.querySelector('.shaka-player-ui-thumbnail-image').naturalWidth == 800");

        async Task ChooseAsync(string menu, string choice)
        {
            await player.Locator(".shaka-overflow-menu-button").PressAsync("Enter");
            await player.Locator("button:visible", new() { HasText = menu }).PressAsync("Enter");
            await player.Locator("button:visible", new() { HasText = choice }).First.PressAsync("Enter");
            await player.Page.Keyboard.PressAsync("Escape");
        }
    }

    /// <summary>Leaving the page closes the stream, long before its reservation would run out.</summary>
    private static async Task CheckRecordAsync(LocalCluster up)
    {
        var log = Path.Combine(up.Data, "logs", "views.jsonl");
        var records = await Wait.ForAsync(
            async () => (File.Exists(log) ? await File.ReadAllLinesAsync(log) : []).Select(line => JsonNode.Parse(line)!).ToList(),
            found => found.Exists(record => (long)record["bytes"]! > 0));
        var record = records.Last(record => (long)record["bytes"]! > 0);

        Assert.Equal("Лекция 3", (string?)record["title"]);
        Assert.InRange((double)record["watchedSeconds"]!, 1, (double)record["quality"]!["180p"]!);
        Assert.True((int)record["seeks"]! >= 1);
        Assert.Null(record["client"]);
        Assert.Equal(0, (await up.WholeMetricsAsync()).Sum("rondo_streams"));
    }

    /// <summary>The first attempt is refused, and the second is the same notice.</summary>
    private async Task CheckNoticeAsync(LocalCluster up)
    {
        await up.WaitForAsync(Name, status => status.Notice is { State: NoticeState.Delivered, Type: "object.complete" });
        var (headers, body) = _notices.ElementAt(1);
        var signed = Encoding.UTF8.GetBytes($"{headers["webhook-id"]}.{headers["webhook-timestamp"]}.{body}");
        var notice = JsonNode.Parse(body)!;

        Assert.Equal((3, "object.complete"), (_notices.Count, (string?)JsonNode.Parse(_notices.Last().Body)!["type"]));
        Assert.Equal(_notices.First().Headers["webhook-id"], headers["webhook-id"]);
        Assert.Equal(
            $"v1,{Convert.ToBase64String(HMACSHA256.HashData(Encoding.UTF8.GetBytes(Key), signed))}", headers["webhook-signature"]);
        Assert.Equal(("object.ready", Name), ((string?)notice["type"], (string?)notice["data"]!["name"]));
    }

    private async Task CheckLooksAsync(Chromium browser, LocalCluster up)
    {
        (string Name, BrowserNewPageOptions Options)[] screens =
        [
            ("desktop-light", new() { ColorScheme = ColorScheme.Light }),
            ("phone-dark", new() { ColorScheme = ColorScheme.Dark, ViewportSize = new() { Width = 375, Height = 740 }, HasTouch = true }),
        ];
        foreach (var (screen, options) in screens)
        {
            var page = await browser.NewPageAsync(options);
            await page.GotoAsync($"{up.Admin}");
            await page.GetByLabel("Token").FillAsync(up.Token);
            await page.GetByRole(AriaRole.Button, new() { Name = "Sign in" }).ClickAsync();
            (string Path, string Shows)[] views =
            [
                ("", "Most viewed"), ("library", "Лекция 3"), ($"library/{Name}", "Embed code"), ($"library/{Name}/details", "Strands"),
                ("streams", "Reservations"), ("links", "interface-0"), ("viewers", "Anonymous"), ("changes", "the admin token"),
            ];
            foreach (var (index, (path, shows)) in views.Index())
            {
                await page.GotoAsync($"{up.Admin}#/{path}");
                await page.GetByText(shows).First.WaitForAsync();
                if (path.Contains(Name, StringComparison.Ordinal))
                {
                    await page.FrameLocator("iframe").GetByRole(AriaRole.Button, new() { Name = "Play Лекция 3" }).WaitForAsync();
                }

                Assert.InRange(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, page.ViewportSize!.Width);
                _violations.AddRange(await Accessibility.ViolationsAsync(page, $"{screen}-{index}"));
            }

            await page.GotoAsync($"{up.Viewer}embed/{Name}");
            var start = page.GetByRole(AriaRole.Button, new() { Name = "Play Лекция 3" });
            await start.WaitForAsync();
            _violations.AddRange(await Accessibility.ViolationsAsync(page, $"{screen}-cover"));
            await start.ClickAsync();
            await UntilAsync(page.MainFrame, "document.querySelector('video').currentTime > 0");
            await page.Keyboard.PressAsync("k");
            await page.Locator(".shaka-overflow-menu-button").PressAsync("Enter");
            _violations.AddRange(await Accessibility.ViolationsAsync(page, $"{screen}-player"));
            await page.CloseAsync(new() { RunBeforeUnload = true });
        }
    }

    private async Task AnswerAsync(HttpContext context)
    {
        if (context.Request.Path == "/hook")
        {
            var headers = new HeaderDictionary(context.Request.Headers.ToDictionary(StringComparer.OrdinalIgnoreCase));
            _notices.Enqueue((headers, await new StreamReader(context.Request.Body).ReadToEndAsync()));
            context.Response.StatusCode = _notices.Count == 1 ? 500 : 204;
            return;
        }

        context.Response.ContentType = "text/html; charset=utf-8";
        await context.Response.WriteAsync($"<!doctype html><title>Course</title><div style='width: 800px'>{_sitePage}</div>");
    }
}
