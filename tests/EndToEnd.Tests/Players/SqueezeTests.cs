using System.Net;
using System.Net.Http.Headers;
using Rondo.Cli.Load;
using Rondo.EndToEnd.Tests.Viewers;
using Rondo.Testing.Browser;
using Rondo.Testing.Media;
using static Rondo.EndToEnd.Tests.Players.SmallDisk;
using Player = Rondo.Testing.Browser.Player;

namespace Rondo.EndToEnd.Tests.Players;

/// <summary>Real players on a ladder, while other streams take all the disk that the floors leave.</summary>
[Trait("Length", "Long")]
public sealed class SqueezeTests(SmallDisk disk) : IClassFixture<SmallDisk>
{
    private LocalCluster Cluster => disk.Cluster;

    [Fact]
    public Task An_hls_and_a_dash_player_show_every_frame_through_a_squeeze_and_its_end() =>
        PlayThroughSqueezeAsync([(PlayerKind.HlsJs, 2), (PlayerKind.DashJs, 2)], query: "?rate=2");

    [Fact]
    public Task Each_player_shows_every_frame_through_a_squeeze_and_its_end_at_both_speeds()
    {
        Assert.SkipWhen(
            Environment.GetEnvironmentVariable("RONDO_ALL_PLAYERS") is null,
            "twelve players need the machine to themselves; run make test-players");
        double[] speeds = [1, 2];
        return PlayThroughSqueezeAsync(Enum.GetValues<PlayerKind>().SelectMany(_ => speeds, (kind, speed) => (kind, speed)));
    }

    [Fact]
    public async Task A_substitute_says_what_it_is_cannot_be_cached_and_keeps_its_bytes_for_a_range()
    {
        using var player = await HandPlayer.PrepareAsync(Cluster.Viewer, "ladder", "lag=60&rate=1");
        using var real = await GetOwnRenditionAsync(player.Chunks[0]);

        HttpResponseMessage lowered;
        await using (await disk.SqueezeAsync())
        {
            await Wait.ForAsync(Cluster.MetricsAsync, page => page.Sum("rondo_lowered_streams") == 1);
            lowered = await GetAsync(player.Chunks[0]);
            using var next = await GetAsync(player.Chunks[1], new(0, 99));
            Assert.Equal(["video1"], next.Headers.GetValues("Rondo-Substitute"));

            // A connection that has carried other streams is taken for a proxy's, and is told no throughput.
            using var apple = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            apple.DefaultRequestHeaders.UserAgent.ParseAdd("AppleCoreMedia/1.0.0");
            using var forApple = await apple.GetAsync(player.Chunks[2]);
            Assert.False(forApple.Headers.Contains("Rondo-Substitute"));
            Assert.Matches(@"mb=\d+;etp=\d+$", forApple.Headers.GetValues("CMSD-Dynamic").Single());
        }

        await Wait.ForAsync(Cluster.MetricsAsync, page => page.Sum("rondo_lowered_streams") == 0);
        using var rest = await GetAsync(player.Chunks[0], new(100, null));
        using var later = await GetOwnRenditionAsync(player.Chunks[2]);

        Assert.Equal(["video1"], lowered.Headers.GetValues("Rondo-Substitute"));
        Assert.True(lowered.Headers.CacheControl!.NoStore);
        Assert.NotEqual(real.Headers.ETag, lowered.Headers.ETag);
        Assert.InRange(KilobitsAdvisedBy(lowered), 1, KilobitsAdvisedBy(real) / 2);
        Assert.Equal((HttpStatusCode.PartialContent, lowered.Headers.ETag), (rest.StatusCode, rest.Headers.ETag));
        Assert.Equal((await lowered.Content.ReadAsByteArrayAsync())[100..], await rest.Content.ReadAsByteArrayAsync());
        lowered.Dispose();
        await player.CloseAsync();
    }

    [Fact]
    public async Task An_encrypted_rope_gives_every_frame_of_its_floor_in_place_of_its_top()
    {
        var floor = await Decoded.OfAsync(new Uri(new(Cluster.VodUrl("rope")), await FloorPlaylistAsync()).ToString(), sound: false);
        await disk.SetEncryptionAsync(true);
        using var player = await HandPlayer.PrepareAsync(Cluster.Viewer, "rope", "lag=60&rate=1");
        await disk.SetEncryptionAsync(false);
        Assert.Contains("METHOD=AES-128", await Cluster.Http.GetStringAsync(player.Playlist), StringComparison.Ordinal);
        await player.GetAsync(0);

        await using var squeeze = await disk.SqueezeAsync();
        await Wait.ForAsync(Cluster.MetricsAsync, page => page.Sum("rondo_lowered_streams") == 1);

        // ffmpeg asks for ranges, which come from the rendition that last answered for the chunk.
        await player.GetAsync(0);
        var lowered = await Decoded.OfAsync(player.Playlist.ToString(), sound: false);
        await player.CloseAsync();

        Assert.Equal("", lowered.Errors);
        Assert.Equal(floor.Hashes, lowered.Hashes);

        async Task<string> FloorPlaylistAsync() =>
            Playlists.Tracks(await Cluster.Http.GetStringAsync(Cluster.VodUrl("rope")))[0][0].Uri;
    }

    [Fact]
    public async Task Cmcd_in_the_query_or_in_headers_sets_the_speed_and_counts_stalls()
    {
        using var player = await HandPlayer.PrepareAsync(Cluster.Viewer, "ladder", "lag=60&rate=1");
        var before = await Cluster.WholeMetricsAsync();
        static double Granted(MetricsPage page) => page.Sum("rondo_schedule_changes_total", ("result", "Granted"));

        await Cluster.Http.GetByteArrayAsync($"{player.Chunks[0]}?CMCD=bs%2Csu");
        using var request = new HttpRequestMessage(HttpMethod.Get, player.Chunks[1]) { Headers = { { "CMCD-Status", "bs" } } };
        using var stalled = await Cluster.Http.SendAsync(request);
        var after = await Wait.ForAsync(
            async () =>
            {
                await Cluster.Http.GetByteArrayAsync($"{player.Chunks[2]}?CMCD=bl%3D4000%2Cpr%3D1.5");
                return await Cluster.WholeMetricsAsync();
            },
            page => Granted(page) > Granted(before),
            page => string.Join('\n', page.Text.Split('\n').Where(line => line.StartsWith("rondo_", StringComparison.Ordinal))));

        Assert.Equal(1, after.Sum("rondo_reported_stalls_total") - before.Sum("rondo_reported_stalls_total"));
        await player.CloseAsync();
    }

    [Fact]
    public async Task A_refusal_carries_a_ticket_that_cannot_be_forged_and_lets_its_holder_in()
    {
        // At twice the speed, the top rendition needs more than any squeeze leaves.
        var url = Cluster.PlayUrl("ladder", "minBitrate=1000000000&rate=2");
        string ticket;
        await using (await disk.SqueezeAsync())
        {
            using var first = await Cluster.Http.GetAsync(url);
            ticket = (string)(await ViewerCluster.RefusalAsync(first))["ticket"]!;
            using var second = await Cluster.Http.GetAsync($"{url}&ticket={ticket}");
            var place = await ViewerCluster.RefusalAsync(second);
            Assert.Equal((1, 2, 2), ((int)place["position"]!, (int)place["askAgainSeconds"]!, (int)place["retryAfterSeconds"]!));
            Assert.InRange((int)place["waitSeconds"]!, 1, 600);

            var altered = (ticket[4] == 'A' ? ticket[..4] + 'B' : ticket[..4] + 'A') + ticket[5..];
            using var forged = await Cluster.Http.GetAsync($"{url}&ticket={altered}");
            Assert.Equal(HttpStatusCode.Forbidden, forged.StatusCode);
        }

        using var player = await HandPlayer.OpenAsync($"{url}&ticket={ticket}");
        await player.CloseAsync();
    }

    private static int KilobitsAdvisedBy(HttpResponseMessage response) =>
        int.Parse(response.Headers.GetValues("CMSD-Dynamic").Single().Split("mb=")[1].Split(';')[0], null);

    private async Task PlayThroughSqueezeAsync(IEnumerable<(PlayerKind Kind, double Speed)> cases, string query = "")
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await using var chromium = await Chromium.StartAsync();
        var players = new List<(PlayerKind Kind, double Speed, Player Player)>();
        foreach (var (kind, speed) in cases)
        {
            // Pages that load all at once would starve the nodes. Each waits, paused, so that all meet the squeeze early in the clip.
            var player = await Player.OpenAsync(chromium, kind, $"{Cluster.Viewer}play/ladder/", query, new(speed, Buffer: 10));
            await player.UntilAsync($"video.currentTime > 0 && video.videoHeight === {Top} && ahead() > 6");
            await player.RunAsync("video.pause(); heights.length = 0");
            players.Add((kind, speed, player));
        }

        // A pause that outlasts the rest of so short a clip has no reservation left, so all get theirs back first.
        await InEachAsync(async (player, _) =>
        {
            var buffered = await player.ReadAsync<double>("video.currentTime + ahead()");
            await player.RunAsync("video.play()");
            await player.UntilAsync($"video.currentTime + ahead() > {buffered + 1}");
        });
        await using (await disk.SqueezeAsync())
        {
            await InEachAsync((player, _) => player.UntilAsync($"video.currentTime > 14 && heights.includes({Floor})"));
        }

        await InEachAsync(async (player, kind) =>
        {
            await player.UntilAsync("video.currentTime >= video.duration - 0.01");
            Assert.Empty(await player.ReadAsync<double[]>("stalls"));

            // After the pause a part of one chunk may be decoded again. A chunk that failed would still take the count too low.
            var frames = await player.ReadAsync<int>("video.getVideoPlaybackQuality().totalVideoFrames");
            Assert.InRange(frames, Seconds * FramesPerSecond, ((Seconds + 2) * FramesPerSecond) - 1);

            // The browser's own player cannot be pinned, and may stay down by its own choice.
            Assert.True(kind == PlayerKind.Native || await player.ReadAsync<bool>($"heights.includes({Top}, heights.indexOf({Floor}))"));
        });

        async Task InEachAsync(Func<Player, PlayerKind, Task> act)
        {
            var failures = await Task.WhenAll(players.Select(async each =>
                await Record.ExceptionAsync(() => act(each.Player, each.Kind)) is { } error
                    ? $"{each.Kind} at {each.Speed}x: {error.Message}\n"
                    : ""));
            Assert.True(failures.All(failure => failure == ""), string.Concat(failures));
        }
    }

    /// <summary>Even on an idle disk one request may get the floor, when the top takes longer than the player can wait.</summary>
    private Task<HttpResponseMessage> GetOwnRenditionAsync(Uri chunk) =>
        Wait.ForAsync(() => GetAsync(chunk), response => !response.Headers.Contains("Rondo-Substitute"));

    private async Task<HttpResponseMessage> GetAsync(Uri chunk, RangeHeaderValue? range = null)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, chunk) { Headers = { Range = range } };
        request.Headers.UserAgent.ParseAdd("Chrome/140.0");
        return (await Cluster.Http.SendAsync(request)).EnsureSuccessStatusCode();
    }
}
