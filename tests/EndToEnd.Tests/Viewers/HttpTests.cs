using System.Net;
using System.Net.Http.Headers;
using System.Text.Json.Nodes;
using Rondo.Cli.Load;

namespace Rondo.EndToEnd.Tests.Viewers;

[Collection<SharesViewerCluster>]
public sealed class HttpTests(ViewerCluster shared)
{
    private HttpClient Http => shared.Cluster.Http;

    [Theory]
    [InlineData("bytes=10-19", 10, 10)]
    [InlineData("bytes=-7", -7, 7)]
    [InlineData("bytes=100-99999999", 100, -100)]
    public async Task A_range_gives_those_bytes(string range, int start, int length)
    {
        using var player = await HandPlayer.OpenAsync(shared.Cluster.VodUrl("a"));
        var whole = await player.GetAsync(3);
        start = start < 0 ? whole.Length + start : start;
        length = length < 0 ? whole.Length + length : length;

        using var response = await SendAsync(HttpMethod.Get, player.Chunks[3], headers => headers.Add("Range", range));

        Assert.Equal(HttpStatusCode.PartialContent, response.StatusCode);
        Assert.Equal(new ContentRangeHeaderValue(start, start + length - 1, whole.Length), response.Content.Headers.ContentRange);
        Assert.Equal(whole[start..(start + length)], await response.Content.ReadAsByteArrayAsync());
    }

    [Fact]
    public async Task A_chunk_answers_head_and_validators_and_may_be_cached_for_ever()
    {
        using var player = await HandPlayer.OpenAsync(shared.Cluster.VodUrl("a"));
        var chunk = player.Chunks[1];
        var length = (await player.GetAsync(1)).Length;

        using var head = await SendAsync(HttpMethod.Head, chunk);
        using var unchanged = await SendAsync(HttpMethod.Get, chunk, headers => headers.IfNoneMatch.Add(head.Headers.ETag!));
        using var other = await SendAsync(HttpMethod.Get, player.Chunks[2], headers => headers.IfNoneMatch.Add(head.Headers.ETag!));
        using var beyond = await SendAsync(HttpMethod.Get, chunk, headers => headers.Range = new(length, null));
        using var stale = await SendAsync(
            HttpMethod.Get, chunk, headers => (headers.Range, headers.IfRange) = (new(0, 9), new("\"old\"")));

        Assert.Equal(length, head.Content.Headers.ContentLength);
        Assert.Equal("public, max-age=31536000, immutable", head.Headers.CacheControl?.ToString());
        Assert.Equal([304, 200, 416, 200], new[] { unchanged, other, beyond, stale }.Select(response => (int)response.StatusCode));
    }

    [Theory]
    [InlineData("GET", "/play/absent/master.m3u8", 404, "no object named absent")]
    [InlineData("GET", "/play/a/master.m3u8?speed=fast", 400, "speed")]
    [InlineData("GET", "/play/a/master.m3u8?start=9999", 400, "start")]
    [InlineData("GET", "/play/a/s/AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA/video0/0.m4s", 403, "token")]
    [InlineData("GET", "/vod/a/master.m3u8?speed=2", 400, "/play")]
    [InlineData("GET", "/vod/a/v/old/video0/0.m4s", 404, "replaced")]
    [InlineData("GET", "/play/a/prepare", 405, "POST")]
    [InlineData("POST", "/play/a/prepare?lag=-1", 400, "lag")]
    [InlineData("GET", "/metrics", 404, "/play/NAME")]
    public async Task A_bad_request_is_told_why_in_an_answer_that_any_page_may_read(
        string method, string path, int status, string words)
    {
        using var response = await SendAsync(new(method), new(shared.Cluster.Viewer, path));

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(
            words, (string?)JsonNode.Parse(await response.Content.ReadAsStringAsync())!["error"], StringComparison.Ordinal);
        Assert.Equal(["*"], response.Headers.GetValues("Access-Control-Allow-Origin"));
        Assert.True(response.Headers.CacheControl?.NoStore);
    }

    [Fact]
    public async Task Open_and_head_reserve_nothing_prepare_does_and_close_gives_it_back()
    {
        await shared.ConfigureAsync("cache: {policy: None}");
        var admitted = await shared.MetricAsync("rondo_admissions_total");
        var prepare = new Uri(shared.Cluster.Viewer, "/play/a/prepare?start=20&end=40&lag=60");

        using var head = await SendAsync(HttpMethod.Head, shared.PlayUrls[0]);
        var opened = await PostAsync(new(prepare, "open"));
        Assert.Equal(admitted, await shared.MetricAsync("rondo_admissions_total"));
        var prepared = await PostAsync(prepare);
        await shared.WaitForAsync("rondo_streams", 1);

        using var player = await HandPlayer.OpenAsync(new Uri(prepare, (string)prepared["hls"]!).ToString());
        Assert.Equal(40, (double)prepared["startSeconds"]! + (double)prepared["durationSeconds"]!, tolerance: 0.1);
        Assert.InRange((double)prepared["startDelaySeconds"]!, 1, (double)opened["startDelaySeconds"]!);
        Assert.InRange((long)prepared["bufferBytes"]!,
            (await player.GetAsync(0)).Length + (await player.GetAsync(1)).Length, 6 * shared.Rate);

        // With a minute of lag allowed, only the close can end it within the wait below.
        (await SendAsync(HttpMethod.Post, new(prepare, (string)prepared["close"]!))).EnsureSuccessStatusCode().Dispose();
        await shared.WaitForAsync("rondo_streams", 0).WaitAsync(TimeSpan.FromSeconds(45));
    }

    [Fact]
    public async Task Behind_a_caching_proxy_with_a_path_prefix_a_second_viewer_costs_no_chunk()
    {
        Assert.SkipUnless(Nginx.Installed, "nginx is not on the PATH.");
        await using var proxy = await Nginx.StartAsync((port, folder) => $$"""
            proxy_cache_path {{folder}}/cache keys_zone=media:1m;
            server { listen 127.0.0.1:{{port}}; location /tv/ { proxy_pass {{shared.Cluster.Viewer}}; proxy_cache media; } }
            """);
        var tally = new Tally();

        Assert.True(await ChunksAskedAsync("play") > 0);
        Assert.True(await ChunksAskedAsync("vod") > 0);
        Assert.Equal(0, await ChunksAskedAsync("vod"));

        async Task<double> ChunksAskedAsync(string route)
        {
            var before = await shared.MetricAsync("rondo_chunk_requests_total");
            var viewer = new CrowdOptions([new($"http://127.0.0.1:{proxy.Port}/tv/{route}/b/master.m3u8")], 1)
            {
                Buffer = TimeSpan.MaxValue,
            };
            Assert.True(await new Crowd(viewer, tally).RunAsync(default) is { Played: 1, KeptPromise: true });
            return await shared.MetricAsync("rondo_chunk_requests_total") - before;
        }
    }

    private async Task<JsonNode> PostAsync(Uri address)
    {
        using var response = await SendAsync(HttpMethod.Post, address);
        return JsonNode.Parse(await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync())!;
    }

    private async Task<HttpResponseMessage> SendAsync(HttpMethod method, Uri address, Action<HttpRequestHeaders>? headers = null)
    {
        using var request = new HttpRequestMessage(method, address);
        headers?.Invoke(request.Headers);
        return await Http.SendAsync(request);
    }
}
