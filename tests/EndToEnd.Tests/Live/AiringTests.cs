using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Playwright;
using Rondo.Api.Objects;
using Rondo.EndToEnd.Tests.Embedding;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.Live;

[Collection(nameof(Studio))]
public sealed class AiringTests(Studio studio) : IClassFixture<Studio>
{
    private static readonly PlayerKind[] Players = [PlayerKind.HlsJs, PlayerKind.ShakaHls, PlayerKind.ShakaDash, PlayerKind.DashJs];

    private LocalCluster Cluster => studio.Cluster;

    [Fact]
    [Trait("Length", "Long")]
    public async Task Players_join_rewind_return_to_the_edge_and_play_through_the_end()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await using var chromium = await Chromium.StartAsync();
        var address = (await studio.OpenAsync("event"))["http"];
        var own = new Embed(await chromium.NewPageAsync());
        await own.Page.GotoAsync($"{Cluster.Viewer}embed/event");
        await own.ShowsAsync("This broadcast has not begun");

        using var sender = Studio.Send(await Studio.ClipAsync(seconds: 240), address, speed: 1);
        await own.PlaysAsync();
        await studio.ListsAsync("event", chunks: 11);
        var players = await Task.WhenAll(Players.Select(kind => Player.OpenAsync(chromium, kind, $"{Cluster.Viewer}play/event/")));
        await Task.WhenAll(players.Select(async player =>
        {
            await player.UntilAsync("shown.length > 10");
            var joined = await player.ReadAsync<double>("shown.at(-1).time");
            Assert.True(joined > 13, $"It joined at {joined}.");

            // Shaka keeps 5 s clear of the window's start.
            await player.RunAsync("shown.length = 0; video.currentTime = 8");
            await player.UntilAsync("shown.filter(frame => frame.time < 12).length > 10");
            await player.RunAsync($"video.currentTime = {joined}");
            await player.UntilAsync($"shown.at(-1).time > {joined} + 3");
        }));
        await own.DoAsync("video.currentTime = 1");
        await own.UntilAsync("video.currentTime > 2 && video.currentTime < 8");
        await own.Player.Locator(".shaka-current-time").PressAsync("Enter");
        await own.UntilAsync("video.currentTime > 16");

        var length = (await studio.EndAsync("event")).Duration!.Value.Value.TotalSeconds;

        // dash.js pauses at the end by its own clock, so its video need not say that it has ended.
        var isOver = $"video.paused && video.duration - video.currentTime < 0.1 && shown.at(-1).time > {length} - 0.5";
        await Task.WhenAll(players.Select(player => player.UntilAsync(isOver)));
        await own.StartButton.WaitForAsync();
        Assert.True(await own.ReadAsync<bool>($"video.currentTime > {length} - 0.5"));
        Assert.Single(own.Requests("/prepare"));
    }

    [Fact]
    public async Task Nothing_of_a_premiere_can_be_fetched_early()
    {
        await Cluster.AddAsync("film", await Studio.ClipAsync(seconds: 240));
        await studio.Api.PutAsync("reel", Contract.AdminApi.Rope("film"));
        await studio.Api.ReadyAsync("reel");
        var early = await studio.ListsAsync("film", chunks: 120);
        var top = new Uri(Cluster.VodUrl("film"));
        var stored = new Uri(top, Rondo.Cli.Load.Playlists.Choose(await Cluster.Http.GetStringAsync(top))[0]);
        string[] ways =
        [
            "play/film/master.m3u8?start=200", "play/film/master.m3u8?speed=8", "play/reel/master.m3u8", "vod/reel/master.m3u8",
            "vod/film/master.m3u8", "vod/film/download.mp4", "vod/film/poster.jpg", "vod/reel/poster.jpg", "vod/film/thumbnails.vtt",
            $"{new Uri(early, "110.m4s")}", $"{new Uri(stored, "110.m4s")}", $"{new Uri(stored, "../thumbnails/0.jpg")}",
        ];

        await ScheduleAsync("film", DateTime.UtcNow.AddDays(1), answer => !answer.IsSuccessStatusCode);
        var waiting = JsonNode.Parse(await (await GetAsync("play/film/master.m3u8")).Content.ReadAsStringAsync())!;
        Assert.Equal("NotBegun", $"{waiting["reason"]}");
        await AreAllAbsentAsync(ways);

        await ScheduleAsync("film", DateTime.UtcNow.AddSeconds(-10), answer => answer.IsSuccessStatusCode);
        var playlist = await studio.ListsAsync("film", chunks: 5);
        Assert.DoesNotContain("110.m4s", await Cluster.Http.GetStringAsync(playlist));
        Assert.Equal(HttpStatusCode.OK, (await GetAsync($"{new Uri(playlist, "4.m4s")}")).StatusCode);
        string[] unaired = ["110.m4s", "iframe-110.m4s", "../audio1/110.m4s", "../thumbnails/0.jpg", "124.m4s"];
        await AreAllAbsentAsync([.. ways, .. unaired.Select(file => $"{new Uri(playlist, file)}")]);

        await studio.Api.PatchAsync("film", new { premiere = new { at = DateTime.UtcNow.AddDays(-1) } });
        await Task.WhenAll(ways.Select(way => Wait.ForAsync(() => GetAsync(way), answer => answer.IsSuccessStatusCode, what: way)));
        (await studio.Api.CallAsync("PATCH", "objects/film", new { premiere = new { at = "2027-06-01T10:00:00" } })).Is(400, "zone");
    }

    [Fact]
    [Trait("Length", "Long")]
    public async Task A_channel_plays_on_from_lap_to_lap_be_it_a_title_or_a_rope_of_two_sizes()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await using var chromium = await Chromium.StartAsync();
        await Cluster.AddAsync("one", await Studio.ClipAsync(seconds: 5));
        await Cluster.AddAsync("two", await Studio.ClipAsync(seconds: 4, "192x108"));
        await studio.Api.PutAsync("both", Contract.AdminApi.Rope("one", "two"));
        await studio.Api.ReadyAsync("both");
        foreach (var name in new[] { "one", "both" })
        {
            await studio.Api.PatchAsync(name, new { premiere = new { at = DateTime.UtcNow.AddDays(-30), repeat = true } });
            var facts = new Uri(Cluster.Viewer, $"vod/{name}/info.json");
            await Wait.ForAsync(() => Cluster.Http.GetStringAsync(facts), info => info.Contains("isLive"));
            await Task.WhenAll(Players.Select(async kind =>
            {
                await using var player = await Player.OpenAsync(chromium, kind, $"{Cluster.Viewer}play/{name}/");
                await player.UntilAsync("shown.length > 0 && shown.at(-1).time - shown[0].time > 12");
            }));
        }
    }

    [Fact]
    [Trait("Length", "Long")]
    public async Task The_console_starts_a_broadcast_shows_its_feed_and_ends_it()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await using var chromium = await Chromium.StartAsync();
        var page = await chromium.NewPageAsync();
        page.Dialog += (_, dialog) => dialog.AcceptAsync("Open day");
        await page.GotoAsync($"{Cluster.Admin}#token={Cluster.Token}");
        await page.GetByRole(AriaRole.Link, new() { Name = "Library", Exact = true }).First.ClickAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Go live" }).ClickAsync();
        var address = await page.GetByRole(AriaRole.Textbox, new() { Name = "HTTP address" }).InputValueAsync();
        await Cluster.WaitForAsync("open-day", ObjectPhase.Waiting);

        using var sender = Studio.Send(await Studio.ClipAsync(seconds: 240), address, speed: 1);
        await page.GetByText("160x90").WaitForAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "End the broadcast" }).ClickAsync();

        await page.GetByRole(AriaRole.Button, new() { Name = "Broadcast again" }).WaitForAsync();
        Assert.False(await sender.FinishAsync());
    }

    private Task<HttpResponseMessage> GetAsync(string path) => Cluster.Http.GetAsync(new Uri(Cluster.Viewer, path));

    private async Task AreAllAbsentAsync(string[] ways)
    {
        foreach (var way in ways)
        {
            Assert.True((await GetAsync(way)).StatusCode == HttpStatusCode.NotFound, way);
        }
    }

    private async Task ScheduleAsync(string name, DateTime at, Func<HttpResponseMessage, bool> isInForce)
    {
        await studio.Api.PatchAsync(name, new { premiere = new { at } });
        await Wait.ForAsync(() => GetAsync($"vod/{name}/info.json"), isInForce);
    }
}
