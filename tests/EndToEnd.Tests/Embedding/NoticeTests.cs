namespace Rondo.EndToEnd.Tests.Embedding;

/// <summary>What a viewer is told when the video does not play.</summary>
public sealed class NoticeTests(Stage stage) : StageTests(stage)
{
    private const string Chunks = "**/*.m4s*";

    [Theory]
    [InlineData("mistyped", "There is no video at this address")]
    [InlineData("broken", "This video could not be prepared")]
    public async Task A_video_that_is_not_coming_says_why(string name, string words)
    {
        var embed = await Stage.OpenAsync(name);

        await embed.UntilAsync("document.getElementById('headline').textContent");

        Assert.Equal(words, await embed.Player.Locator("#headline").TextContentAsync());
    }

    [Fact]
    public async Task A_video_is_awaited_while_it_is_made_and_its_deletion_shows_on_a_full_screen()
    {
        var release = new TaskCompletionSource();
        await using var source = await LoopbackServer.StartAsync(async context =>
        {
            await release.Task;
            await context.Response.Body.WriteAsync(await File.ReadAllBytesAsync(await Stage.SparseAsync()));
        });
        await Stage.Api.PutAsync("doomed", new { source = new { url = $"{source.Url}/a.mp4" } });
        var embed = await Stage.OpenAsync("doomed");
        await embed.ShowsAsync("It will appear here when it is ready");
        release.SetResult();
        await embed.PressPlayAsync();
        await embed.EnterFullScreenAsync();

        await Stage.Api.DeleteAsync("doomed");
        await embed.DoAsync("video.currentTime = 150");

        await embed.NoticesAsync("It has been removed");
    }

    [Fact]
    public async Task A_link_whose_key_is_removed_leaves_the_full_screen_and_says_what_to_do()
    {
        const string Signing = "signing: {secretName: keys}";
        try
        {
            Stage.Apply(Signing, Manifests.Secret("keys", "the-first-key-0123456789"));
            await Stage.UntilAsync("vod/sparse/info.json", 403);
            var query = await Stage.Api.SignAsync("sparse");
            var embed = await Stage.PlayAsync($"sparse?{query}");
            await embed.EnterFullScreenAsync();

            Stage.Apply(Signing, Manifests.Secret("keys", "the-second-key-0123456789").Replace("{a:", "{b:", StringComparison.Ordinal));
            await Stage.UntilAsync($"vod/sparse/info.json?{query}", 403);
            await embed.DoAsync("video.currentTime = 150");

            await embed.NoticesAsync("ask for a new link");
            await embed.UntilAsync("!document.fullscreenElement");
            await (await Stage.OpenAsync($"sparse?{query}")).ShowsAsync("ask for a new link");
        }
        finally
        {
            Stage.Apply();
            await Stage.UntilAsync("vod/sparse/info.json", 200);
        }
    }

    [Fact]
    public async Task While_it_reconnects_on_a_full_screen_the_notice_shows_and_the_controls_work()
    {
        var embed = await Stage.PlayAsync("sparse");
        await embed.EnterFullScreenAsync();

        await embed.Page.RouteAsync(Chunks, route => route.AbortAsync());
        await embed.DoAsync("video.currentTime = 150");

        await embed.NoticesAsync("Reconnecting");
        await embed.Page.Mouse.MoveAsync(100, 100);
        await embed.Player.Locator(".shaka-fullscreen-button").ClickAsync();
        await embed.UntilAsync("!document.fullscreenElement");
        await embed.Page.UnrouteAsync(Chunks);
        await embed.UntilAsync("video.currentTime > 150.2 && document.getElementById('cover').hidden");
    }

    [Fact]
    public async Task A_chunk_that_hangs_gets_a_notice_before_it_is_given_up()
    {
        var embed = await Stage.PlayAsync("sparse");
        var release = new TaskCompletionSource();
        await embed.Page.RouteAsync(Chunks, async route =>
        {
            await release.Task;
            await route.ContinueAsync();
        });

        await embed.DoAsync("video.currentTime = 150");

        await embed.UntilAsync("document.getElementById('headline').textContent");
        Assert.Equal("Waiting for the video…", await embed.Player.Locator("#headline").TextContentAsync());
        release.SetResult();
        await embed.UntilAsync("video.currentTime > 150.2 && document.getElementById('cover').hidden");
    }
}
