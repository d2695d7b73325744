using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.Embedding;

/// <summary>The element does what a page expects of a video.</summary>
public sealed class ElementTests(Stage stage) : StageTests(stage)
{
    private const string Element = "<rondo-player id=player object=sparse muted></rondo-player>";
    private const string Outcome = ".then(() => 'played', error => error.name)";

    [Fact]
    public async Task What_is_set_before_play_holds_and_the_promise_ends_when_it_plays()
    {
        var site = await Stage.OpenSiteAsync(
            $"{Element}<script>player.currentTime = 100; player.playbackRate = 2; readBack = player.currentTime</script>");

        Assert.Equal("played", await site.Page.EvaluateAsync<string>($"player.play(){Outcome}"));

        Assert.Equal(100, await site.Page.EvaluateAsync<double>("readBack"));
        Assert.InRange(await site.Page.EvaluateAsync<double>("player.paused ? 0 : player.currentTime"), 99.9, 180);
        await site.UntilAsync("video.played.length > 0 && video.played.start(0) > 99.9 && video.playbackRate == 2");
    }

    [Fact]
    public async Task It_takes_the_shape_of_its_video()
    {
        var site = await Stage.OpenSiteAsync($"<div style='width: 400px'>{Element}</div>");

        await site.StartButton.WaitForAsync();

        await Wait.ForAsync(() => site.Page.Locator("iframe").BoundingBoxAsync(), box => box is { Width: 400, Height: 300 });
    }

    [Fact]
    public async Task A_pause_while_it_loads_leaves_it_paused()
    {
        var site = await Stage.OpenSiteAsync(Element);
        await site.Page.RouteAsync("**/manifest.mpd*", async route =>
        {
            await site.Page.EvaluateAsync("player.pause()");
            await route.ContinueAsync();
        });

        Assert.Equal("AbortError", await site.Page.EvaluateAsync<string>($"player.play(){Outcome}"));

        await site.UntilAsync("document.getElementById('cover').hidden && video.readyState >= 3");
        Assert.True(await site.ReadAsync<bool>("video.paused && video.played.length == 0"));
        Assert.True(await site.Page.EvaluateAsync<bool>("player.paused"));
    }

    [Fact]
    public async Task A_pause_in_line_leaves_the_line_and_a_later_play_joins_it_again()
    {
        const string InLine = """{"ticket": "a", "position": 3, "waitSeconds": 20, "askAgainSeconds": 0.2}""";
        var site = await Stage.OpenSiteAsync(Element);
        await site.Page.RouteAsync("**/prepare*", route => route.FulfillAsync(new() { Status = 503, Body = InLine }));
        await site.Page.EvaluateAsync($"void (outcome = player.play(){Outcome})");
        await site.ShowsAsync("You are number 3 in line");
        Assert.False(await site.Page.EvaluateAsync<bool>("player.paused"));

        Assert.Equal("AbortError", await site.Page.EvaluateAsync<string>("(player.pause(), outcome)"));

        await site.StartButton.WaitForAsync();

        // The page's timers fire in order, so by now it would have asked again.
        await site.ReadAsync<bool>("new Promise(resolve => setTimeout(resolve, 300, true))");
        var asked = site.Requests("/prepare").Count;
        await site.ReadAsync<bool>("new Promise(resolve => setTimeout(resolve, 600, true))");
        Assert.Equal(asked, site.Requests("/prepare").Count);
        await site.Page.UnrouteAsync("**/prepare*");
        Assert.Equal("played", await site.Page.EvaluateAsync<string>($"player.play(){Outcome}"));
    }

    [Fact]
    public async Task Playing_a_video_that_is_not_there_fails()
    {
        var site = await Stage.OpenSiteAsync("<rondo-player id=player object=mistyped></rondo-player>");

        Assert.Equal("NotSupportedError", await site.Page.EvaluateAsync<string>($"player.play(){Outcome}"));
        var message = await site.Page.EvaluateAsync<string>("player.error.message");
        Assert.Contains("no object named mistyped", message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Autoplay_may_be_written_as_in_HTML()
    {
        var site = await Stage.OpenSiteAsync("<rondo-player object=sparse autoplay=autoplay muted=muted></rondo-player>");

        await site.PlaysAsync();

        Assert.True(await site.ReadAsync<bool>("video.muted"));
    }

    [Fact]
    public async Task A_start_with_sound_that_the_browser_would_refuse_reserves_nothing()
    {
        Assert.SkipWhen(Firefox.IsAskedFor, "Firefox takes every page that Playwright opens for one that was clicked.");

        // Whatever Playwright runs in a page counts as a click, so the page reports by a request.
        var site = await Stage.OpenSiteAsync($"""
            <rondo-player id=player object=sparse autoplay=1></rondo-player>
            <script>player.onpause = () => (player.onpause = null, player.play(){Outcome}.then(name => fetch('/said/' + name)))</script>
            """);

        await Wait.UntilAsync(() => site.Requests("/said/").Count + site.Requests("/prepare").Count > 0);

        Assert.Empty(site.Requests("/prepare"));
        Assert.EndsWith("NotAllowedError", site.Requests("/said/").Single(), StringComparison.Ordinal);
        await site.PressPlayAsync();
    }
}
