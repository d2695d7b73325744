using Microsoft.AspNetCore.Http;
using Microsoft.Playwright;
using Rondo.Api.Objects;
using Rondo.Contract;
using Rondo.EndToEnd.Tests.Publishing;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.Embedding;

/// <summary>A cluster, a site that embeds its videos, and a browser. Chromium plays sound only after a click, as for people.</summary>
public sealed class Stage : IAsyncLifetime
{
    private readonly List<IPage> _pages = [];
    private LoopbackServer? _site;
    private TestBrowser? _browser;
    private string _sitePage = "";

    internal LocalCluster Cluster { get; } = new();

    internal AdminApi Api => field ??= new(Cluster.Admin, Cluster.Token);

    /// <summary>Three minutes at 4:3, with keyframes 10 s apart.</summary>
    internal static Task<string> SparseAsync() => Clips.GenerateAsync(
        "mp4",
        "-f lavfi -i testsrc2=s=96x72:r=5 -f lavfi -i sine=r=16000 -t 180 -c:a aac -b:a 16k "
        + "-c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 50 -sc_threshold 0");

    public async ValueTask InitializeAsync()
    {
        if (Chromium.Missing is not null)
        {
            return;
        }

        Apply();
        await Cluster.UpAsync();
        var cues = await Api.UploadAsync("1\n00:00:00,000 --> 00:00:16,000\n{\\an8}Up here\n"u8.ToArray(), "top.srt");
        await Api.PutAsync("lecture", new { source = new { path = await Lecture.MakeAsync() } });
        await Api.PutAsync("sparse", new { source = new { path = await SparseAsync() } });
        await Api.PutAsync("subtitled", new
        {
            source = new { path = await Clips.VideoAsync() },
            subtitles = new[] { new { source = new { upload = cues }, language = "en" } },
            tracks = new[] { new { match = new { kind = "Text" }, @default = true } },
        });
        await Api.PutAsync("broken", AdminApi.Uploaded(await Api.UploadAsync("This is not a video."u8.ToArray())));
        _site = await LoopbackServer.StartAsync(context =>
        {
            context.Response.ContentType = "text/html; charset=utf-8";
            return context.Response.WriteAsync(_sitePage);
        });
        _browser = Firefox.IsAskedFor ? await Firefox.StartAsync() : await Chromium.StartAsync(needsClick: true);
        await Cluster.WaitForAsync("lecture", status => status.HasPreviews == true && LocalCluster.IsComplete(status));
        await Task.WhenAll(Cluster.WaitForAsync("sparse"), Cluster.WaitForAsync("subtitled"));
        await Cluster.WaitForAsync("broken", ObjectPhase.Failed);
    }

    /// <param name="playback">The fields of spec.playback.</param>
    internal void Apply(string playback = "", string secrets = "") =>
        Cluster.Apply(Manifests.Cluster($"layout: {{ladder: None}}, playback: {{{playback}}}", storage: 1) + secrets);

    /// <summary>Waits until a path on the viewer port gets this status.</summary>
    internal Task UntilAsync(string path, int status) =>
        Wait.ForAsync(() => Cluster.Http.GetAsync(new Uri(Cluster.Viewer, path)), answer => (int)answer.StatusCode == status);

    /// <param name="link">A name and its query.</param>
    internal async Task<Embed> OpenAsync(string link, BrowserNewPageOptions? options = null)
    {
        var embed = await NewAsync(options);
        await embed.Page.GotoAsync($"{Cluster.Viewer}embed/{link}");
        return embed;
    }

    /// <summary>Opens a link, presses play and waits until it plays.</summary>
    internal async Task<Embed> PlayAsync(string link, BrowserNewPageOptions? options = null)
    {
        var embed = await OpenAsync(link, options);
        await embed.PressPlayAsync();
        return embed;
    }

    /// <summary>Opens a page of the site, which has the element's script.</summary>
    internal async Task<Embed> OpenSiteAsync(string body, BrowserNewPageOptions? options = null)
    {
        _sitePage = "<!doctype html><meta name='viewport' content='width=device-width'><body style='margin: 0'>"
            + $"<script src='{Cluster.Viewer}player/rondo-player.js'></script>{body}";
        var embed = await NewAsync(options);
        await embed.Page.GotoAsync(_site!.Url);
        return embed;
    }

    internal async Task ClosePagesAsync()
    {
        await Task.WhenAll(_pages.Select(page => page.Context.CloseAsync()));
        _pages.Clear();
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (_site?.DisposeAsync() ?? ValueTask.CompletedTask);
        await Cluster.DisposeAsync();
    }

    private async Task<Embed> NewAsync(BrowserNewPageOptions? options)
    {
        var page = await _browser!.NewPageAsync(options);
        _pages.Add(page);
        if (Environment.GetEnvironmentVariable("RONDO_PLAYER_FILES") is { Length: > 0 } folder)
        {
            string FileOf(IRoute route) => Path.Combine(folder, route.Request.Url.Split('/')[^1]);
            await page.RouteAsync("**/player/*.{js,css}", route => route.FulfillAsync(new() { Path = FileOf(route) }));
        }

        return new(page);
    }
}

[CollectionDefinition(nameof(SharesStage))]
public sealed class SharesStage : ICollectionFixture<Stage>;

[Collection<SharesStage>]
[Trait("Length", "Long")]
public abstract class StageTests(Stage stage) : IAsyncLifetime
{
    internal Stage Stage { get; } = stage;

    public ValueTask InitializeAsync()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        return ValueTask.CompletedTask;
    }

    public async ValueTask DisposeAsync()
    {
        await Stage.ClosePagesAsync();
        GC.SuppressFinalize(this);
    }
}
