using System.Net;
using Rondo.Cli.Load;

namespace Rondo.EndToEnd.Tests.Publishing;

/// <summary>The manual's configuration of nginx, in front of a cluster that signs.</summary>
[Collection<SharesPublicCluster>]
public sealed class CdnTests(PublicCluster shared)
{
    [Fact]
    public async Task Viewers_share_chunks_whatever_their_players_report_and_never_each_others_clips_or_rights()
    {
        Assert.SkipUnless(Nginx.Installed, "nginx is not installed.");
        var example = await File.ReadAllTextAsync(Path.Combine(Checkout.Folder, "examples", "machine", "cache.conf"));
        await using var cache = await Nginx.StartAsync((port, folder) => $$"""
            proxy_cache_path {{folder}}/cache keys_zone=rondo:1m;
            server {
              listen 127.0.0.1:{{port}};
              add_header X-Cache $upstream_cache_status;
              {{example.Replace("127.0.0.1:8080", shared.Cluster.Viewer.Authority, StringComparison.Ordinal)}}
            }
            """);
        var http = shared.Http;
        var signed = new Uri(await shared.SignedAsync("vod/lecture/master.m3u8")).PathAndQuery;
        var top = new Uri($"http://127.0.0.1:{cache.Port}{signed}");

        async Task<List<Uri>> ChunksAsync(string query)
        {
            var playlist = new Uri(top, Playlists.Choose(await http.GetStringAsync($"{top}{query}"))[0]);
            var pieces = Playlists.Pieces(await http.GetStringAsync(playlist)).Where(piece => piece.Duration > TimeSpan.Zero);
            return [.. pieces.Select(piece => new Uri(playlist, piece.Uri))];
        }

        async Task<string> FetchAsync(string url) =>
            (await http.GetAsync(url)).EnsureSuccessStatusCode().Headers.GetValues("X-Cache").Single();

        var whole = await ChunksAsync("");
        Assert.Equal("MISS", await FetchAsync($"{whole[3]}?CMCD=bl%3D2100%2Csid%3D%22one%22"));
        Assert.Equal("HIT", await FetchAsync($"{whole[3]}?CMCD=bl%3D9800%2Csid%3D%22two%22"));
        Assert.InRange((await ChunksAsync("&start=60")).Count, 15, 16);
        Assert.InRange((await ChunksAsync("&end=20")).Count, 10, 11);
        Assert.Equal(HttpStatusCode.Forbidden, (await http.GetAsync(top.GetLeftPart(UriPartial.Path))).StatusCode);
    }
}
