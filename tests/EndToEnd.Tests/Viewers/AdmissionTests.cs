using System.Text.Json.Nodes;
using Microsoft.Playwright;
using Rondo.Api;
using Rondo.Cli.Load;
using Rondo.Testing.Browser;
using Player = Rondo.Testing.Browser.Player;

namespace Rondo.EndToEnd.Tests.Viewers;

[Collection<SharesViewerCluster>]
public sealed class AdmissionTests(ViewerCluster shared)
{
    private const string SlowDisk = "bandwidth: 500k, iops: 2000";

    private double Bound => 4 * 500_000 / shared.Rate;

    [Fact]
    public async Task Of_twice_the_viewers_that_the_disks_can_feed_the_excess_are_refused_and_none_stalls()
    {
        await shared.ConfigureAsync("cache: {policy: None}", SlowDisk);
        var late = await shared.MetricAsync("rondo_late_chunks_total");

        string[] crowd = ["--viewers", $"{(int)(2 * Bound)}", "--ramp", "10s", "--duration", "24s", "--buffer", "6s", "--json"];
        var result = await Programs.RondoAsync(["load", .. shared.PlayUrls.Select(url => url.ToString()), .. crowd]);

        var report = ApiJson.Read<CrowdReport>(result.Output);
        Assert.True(result.ExitCode == 0 && report.KeptPromise, result.Output);
        Assert.True(report.Played >= 0.8 * Bound && report.Played <= 1.05 * Bound, $"The bound is {Bound}. {result.Output}");
        Assert.Equal(report.Viewers - report.Played, report.RefusedBy["Disk"]);
        Assert.Equal(late, await shared.MetricAsync("rondo_late_chunks_total"));
    }

    [Fact]
    public async Task Hls_js_plays_on_among_greedy_viewers_downloaders_and_clients_that_retry_at_once()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await shared.ConfigureAsync("cache: {policy: None}", SlowDisk);
        await using var chromium = await Chromium.StartAsync();
        await using var browser = await Player.OpenAsync(chromium, PlayerKind.HlsJs, $"{shared.Cluster.Viewer}play/a/");
        await browser.UntilAsync("video.currentTime > 0.5");

        // A picture that stands still with a full buffer is short of a processor, which is not the origin's doing.
        await browser.RunAsync(
            "player.native.on(Hls.Events.ERROR, (_, error) => ahead() > 1 && held(error) || errors.push(error.details))");

        var options = new CrowdOptions(shared.PlayUrls, (int)(2 * Bound))
        {
            Ramp = TimeSpan.FromSeconds(8),
            Retry = Retry.AtOnce,
            Downloaders = 3,
        };
        await using var crowd = new RunningCrowd(options with { Closes = true });

        // Past anything that it can have fetched before the crowd came. Any error, a timeout included, fails the wait.
        var buffered = await browser.ReadAsync<double>("video.buffered.end(0)");
        for (var second = 5; second < Math.Max(30, buffered + 10); second += 5)
        {
            try
            {
                await browser.UntilAsync($"video.currentTime > {second}");
            }
            catch (PlaywrightException error)
            {
                var requests = (await shared.Cluster.MetricsAsync()).Text.Split('\n')
                    .Where(line => line.StartsWith("rondo_chunk_requests", StringComparison.Ordinal));
                Assert.Fail($"{error.Message}\n{string.Join('\n', requests)}\n{shared.Cluster.Diagnosis()}");
            }
        }

        var report = await crowd.StopAsync();
        Assert.True(report is { KeptPromise: true, Timeouts: 0, Refused: > 0, DownloaderBytes: > 0 }, ApiJson.Write(report));

        // The browser has one reservation, and each downloader has one for part of the time.
        Assert.InRange(report.PeakPlaying + 1, (0.8 * Bound) - options.Downloaders, 1.05 * Bound);
        await browser.RunAsync("await fetch(player.native.levels[0].uri.replace(/[^/]+\\/[^/]+$/, 'close'), { method: 'POST' })");
    }

    [Fact]
    public async Task A_gang_shares_one_reservation_and_one_read_of_each_chunk_and_a_member_who_seeks_splits_off()
    {
        await shared.ConfigureAsync("cache: {policy: None, gangWindow: 60s}");
        var fetches = await shared.MetricAsync("rondo_storage_fetches_total");
        using var vod = await HandPlayer.OpenAsync(shared.Cluster.VodUrl("a"));
        var gang = new List<HandPlayer>();
        while (gang.Count < 6)
        {
            gang.Add(await HandPlayer.OpenAsync(shared.PlayUrl("a", "end=100")));
            for (var chunk = 0; chunk < 10; chunk++)
            {
                await gang[^1].GetAsync(chunk);
            }
        }

        await shared.WaitForAsync("rondo_streams", 6);
        Assert.Equal(1, await shared.MetricAsync("rondo_reservations"));

        // Apart, they would read 60 chunks of video alone. Together: 10, what is read ahead of them, and the sound.
        Assert.InRange(await shared.MetricAsync("rondo_storage_fetches_total") - fetches, 10, 35);

        await PlayUntilAdmittedAsync(gang[0], vod, 40);
        await shared.WaitForAsync("rondo_reservations", 2);
        foreach (var member in gang)
        {
            await member.CloseAsync();
            member.Dispose();
        }
    }

    [Fact]
    public async Task A_seek_moves_the_reservation_a_pause_ends_it_and_playing_on_gets_a_new_one()
    {
        await shared.ConfigureAsync("cache: {policy: None}");
        using var vod = await HandPlayer.OpenAsync(shared.Cluster.VodUrl("c"));
        using var player = await HandPlayer.OpenAsync(shared.PlayUrl("c"));
        using var neverRead = await HandPlayer.OpenAsync(shared.PlayUrl("d"));
        await player.GetAsync(0);

        await PlayUntilAdmittedAsync(player, vod, 50);
        await PlayUntilAdmittedAsync(player, vod, 20);

        await Wait.ForAsync(
            shared.Cluster.NodesAsync, nodes => nodes.TrueForAll(node => (double?)node["report"]?["storage"]?["reserved"] is null or 0));
        await shared.WaitForAsync("rondo_streams", 0);
        await PlayUntilAdmittedAsync(player, vod, 25);
        await player.CloseAsync();
    }

    [Theory]
    [InlineData("interface: {serving: {buffer: 1200Ki}}", "Buffer")]
    [InlineData("interface: {serving: {bandwidth: 100k}}", "Overhead")]
    public async Task Each_interface_node_takes_what_it_can_serve_and_no_more(string spec, string resource)
    {
        await shared.ConfigureAsync($"cache: {{policy: None}}, {spec}");
        await shared.WaitForAsync("rondo_interface_reserved_ratio", 0);
        using var first = await HandPlayer.OpenAsync(shared.PlayUrl("a"));
        using var second = await HandPlayer.OpenAsync(shared.PlayUrl("b"));

        using var third = await shared.Cluster.Http.GetAsync(shared.PlayUrls[2]);

        Assert.Equal(resource, (string?)(await ViewerCluster.RefusalAsync(third))["resource"]);
        await Task.WhenAll(first.CloseAsync(), second.CloseAsync());
    }

    [Fact]
    public async Task A_client_behind_a_trusted_proxy_is_held_to_its_limit_only_while_another_waits()
    {
        // Each of the two interface nodes has room for one stream.
        await shared.ConfigureAsync(
            "cache: {policy: None}, interface: {serving: {bandwidth: 100k}}, "
            + "playback: {streamsPerClient: 1, trustedProxies: [{cidr: 127.0.0.0/8}]}");
        await shared.WaitForAsync("rondo_interface_reserved_ratio", 0);
        using var first = await AskAsync("198.51.100.1", title: 0);
        using var second = await AskAsync("198.51.100.1", title: 1);
        using var neighbour = await AskAsync("198.51.100.2", title: 2);
        var ticket = (string?)(await ViewerCluster.RefusalAsync(neighbour))["ticket"];
        using var waiting = await AskAsync("198.51.100.2", title: 2, $"&ticket={ticket}");
        using var third = await AskAsync("198.51.100.1", title: 3);

        Assert.True(first.IsSuccessStatusCode && second.IsSuccessStatusCode);
        Assert.Equal(("Client", "198.51.100.1"), Cause(await ViewerCluster.RefusalAsync(third)));

        async Task<HttpResponseMessage> AskAsync(string client, int title, string more = "")
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, $"{shared.PlayUrls[title]}{more}");
            request.Headers.Add("X-Forwarded-For", client);
            return await shared.Cluster.Http.SendAsync(request);
        }
    }

    [Fact]
    public async Task On_a_mesh_a_narrow_link_refuses_a_stream_while_the_disks_idle_and_another_route_admits_it()
    {
        const string Mesh = "cache: {policy: None}, network: {topology: Mesh, rows: 1, columns: 7";
        await shared.ConfigureAsync(Mesh + "}");
        var columns = (await shared.Cluster.NodesAsync()).ToDictionary(node => (string)node["name"]!, node => (int)node["column"]!);
        var (blocked, open) = columns["interface-0"] < columns["interface-1"]
            ? ("interface-0", "interface-1") : ("interface-1", "interface-0");

        // In one row, the link from the right into an owner carries all that it gets from that side.
        string Into(string owner, int from) => $"{{from: r0c{columns[owner] + from}, to: r0c{columns[owner]}, bandwidth: 2k}}";
        await shared.ConfigureAsync($"{Mesh}, links: [{Into(blocked, +1)}, {Into(open, -1)}]}}");
        using var refused = await Wait.ForAsync(
            () => shared.Cluster.Http.GetAsync(shared.PlayUrls[0]), response => !response.IsSuccessStatusCode);

        var (resource, link) = Cause(await ViewerCluster.RefusalAsync(refused));
        Assert.Equal("Link", resource);
        Assert.Contains(
            link, new[] { $"r0c{columns[blocked] + 1}->r0c{columns[blocked]}", $"r0c{columns[open] - 1}->r0c{columns[open]}" });
        Assert.All(await shared.Cluster.NodesAsync(),
            node => Assert.InRange((double?)node["report"]?["storage"]?["reserved"] ?? 0, 0, 0.05));

        await shared.ConfigureAsync($"{Mesh}, links: [{Into(blocked, +1)}]}}");

        // The manager takes up new links a moment after it has the map, and refuses until then.
        await using var crowd = new RunningCrowd(new(shared.PlayUrls, 6) { Retry = Retry.AtOnce, Closes = true });
        await shared.WaitForAsync("rondo_streams", 6, ("node", open));
        await Wait.ForAsync(() => shared.MetricAsync(
            "rondo_link_reserved_ratio", ("link", $"r0c{columns[open] - 1}->r0c{columns[open]}")), share => share > 0);
        Assert.Equal(6, (await crowd.StopAsync()).Played);
    }

    /// <summary>When the manager is slow to answer, a chunk comes from spare time and the next one asks again.</summary>
    private async Task PlayUntilAdmittedAsync(HandPlayer player, HandPlayer vod, int first)
    {
        var before = await shared.MetricAsync("rondo_admissions_total");
        for (var chunk = first; await shared.MetricAsync("rondo_admissions_total") == before; chunk++)
        {
            Assert.InRange(chunk, first, first + 4);
            Assert.Equal(await vod.GetAsync(chunk), await player.GetAsync(chunk));
        }
    }

    private static (string?, string?) Cause(JsonNode refusal) => ((string?)refusal["resource"], (string?)refusal["where"]);
}
