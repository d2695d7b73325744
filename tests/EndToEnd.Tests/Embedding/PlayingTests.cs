namespace Rondo.EndToEnd.Tests.Embedding;

/// <summary>Where the player starts, and what it starts with.</summary>
public sealed class PlayingTests(Stage stage) : StageTests(stage)
{
    private const string Cues = "document.querySelector('.shaka-text-container')";

    [Fact]
    public async Task A_moment_may_be_written_in_any_usual_way_and_one_outside_the_video_is_its_beginning()
    {
        (string Attributes, double Position)[] cases =
        [
            ("t=90s", 90), ("t=1m30s", 90), ("t=1:30", 90), ("t=500", 0), ("t=-20", 0), ("start=1m end=2:00 t=130", 60),
        ];
        var elements = string.Concat(cases.Select(one => $"<rondo-player object=sparse {one.Attributes}></rondo-player>"));

        var site = await Stage.OpenSiteAsync($"<script>ready = 0; addEventListener('ready', () => ready++, true)</script>{elements}");

        await Wait.ForAsync(() => site.Page.EvaluateAsync<int>("ready"), ready => ready == cases.Length);
        Assert.Equal(
            cases.Select(one => one.Position),
            await site.Page.EvaluateAsync<double[]>("[...document.querySelectorAll('rondo-player')].map(player => player.position)"));
    }

    [Theory]
    [InlineData("start=19&end=25", 25, 19, "0:06")]
    [InlineData("start=60&end=120&t=90", 120, 90, "1:00")]
    public async Task A_part_starts_where_it_is_asked_to_whatever_its_keyframes(string query, double end, double first, string length)
    {
        var embed = await Stage.PlayAsync($"sparse?{query}");

        // The stream begins at some keyframe, but ends where it is asked to.
        Assert.Equal(first, end - await embed.ReadAsync<double>("video.duration - video.played.start(0)"), tolerance: 0.3);
        await embed.DoAsync("video.pause()");
        await embed.UntilAsync($"document.querySelector('.shaka-current-time').textContent.endsWith('/ {length}')");
    }

    [Theory]
    [InlineData("Space")]
    [InlineData("a media key")]
    public async Task After_the_end_it_asks_to_be_let_in_again_and_keeps_the_viewers_choices(string key)
    {
        var embed = await Stage.PlayAsync("lecture");
        await embed.ChooseAsync("Captions", "English");
        await embed.ChooseAsync("Language", "Deutsch");
        await embed.ChooseAsync("Playback speed", "1.5");
        await embed.DoAsync("video.currentTime = 89.5");
        await embed.StartButton.WaitForAsync();

        await embed.DoAsync("document.activeElement.blur()");
        await (key == "Space" ? embed.PressAsync(key) : embed.DoAsync("video.play().catch(() => {})"));

        await embed.PlaysAsync();
        Assert.Equal(["rate=1", "rate=1.5"], embed.Requests("/prepare").Select(url => url.Split('?')[1]));
        await embed.UntilAsync("video.playbackRate == 1.5 && video.currentTime < 60");
        await embed.UntilAsync($"{Cues}.textContent == 'Good morning'");
        await embed.UntilAsync("document.querySelector('.shaka-language-button').textContent.includes('Deutsch')");
    }

    [Fact]
    public async Task A_seek_while_another_sound_is_being_fetched_plays_on()
    {
        var embed = await Stage.PlayAsync("lecture");
        var release = new TaskCompletionSource();
        await embed.Page.RouteAsync("**/audio2/init*", async route =>
        {
            await release.Task;
            await route.ContinueAsync();
        });
        await embed.ChooseAsync("Language", "Deutsch");
        await Wait.UntilAsync(() => embed.Requests("audio2/init").Count > 0);

        await embed.DoAsync("video.currentTime = 70");
        await Wait.UntilAsync(() => embed.Requests("video0/35.m4s").Count > 0);
        release.SetResult();

        await embed.UntilAsync("video.currentTime > 70.2");
    }

    [Fact]
    public async Task Default_subtitles_show_and_a_raised_cue_is_at_the_top()
    {
        var embed = await Stage.PlayAsync("subtitled");

        var cue = await embed.Player.Locator(".shaka-text-container").GetByText("Up here").BoundingBoxAsync();

        Assert.InRange(cue!.Y, 0, embed.Page.ViewportSize!.Height / 4);
    }

    [Fact]
    public async Task With_HLS_subtitles_show_by_default_or_when_they_are_chosen_near_the_end()
    {
        try
        {
            Stage.Apply("encrypt: true");
            await Wait.ForAsync(
                () => Stage.Cluster.Http.GetAsync($"{Stage.Cluster.Viewer}vod/lecture/manifest.mpd"), dash => !dash.IsSuccessStatusCode);
            var late = await Stage.PlayAsync("lecture?t=75");
            await late.DoAsync("video.pause()");
            await late.UntilAsync("video.buffered.end(0) > 89.5");
            Assert.Equal("", await late.ReadAsync<string>($"{Cues}?.textContent ?? ''"));

            await late.ChooseAsync("Captions", "English");

            await late.UntilAsync($"{Cues}.textContent == 'Good morning'");
            Assert.Empty(late.Requests("manifest.mpd"));
            await (await Stage.PlayAsync("subtitled")).UntilAsync($"{Cues}.textContent == 'Up here'");
        }
        finally
        {
            Stage.Apply();
            await Stage.UntilAsync("vod/lecture/manifest.mpd", 200);
        }
    }
}
