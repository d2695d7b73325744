using System.Net;

namespace Rondo.EndToEnd.Tests.Viewers;

[Collection<SharesViewerCluster>]
public sealed class SigningTests(ViewerCluster shared) : IAsyncLifetime
{
    public ValueTask InitializeAsync() => default;

    public async ValueTask DisposeAsync() => await shared.ConfigureAsync("");

    [Fact]
    public async Task Every_url_needs_a_live_signature_and_a_key_can_be_rotated_out()
    {
        await RequireAsync("", "old");
        using var unsigned = await shared.Cluster.Http.GetAsync(shared.Cluster.VodUrl("a"));
        using var play = await HandPlayer.OpenAsync(await SignAsync(shared.Cluster.PlayUrl("a"), "old"));
        using var vod = await HandPlayer.OpenAsync(await SignAsync(shared.Cluster.VodUrl("a"), "old"));
        var bare = vod.Chunks[0].ToString().Replace($"/k/{vod.Chunks[0].Segments[4]}", "/v/", StringComparison.Ordinal);

        Assert.Equal(HttpStatusCode.Forbidden, unsigned.StatusCode);
        Assert.Equal(await play.GetAsync(0), await vod.GetAsync(0));
        await AssertForbiddenAsync(
            shared.Cluster.PlayUrl("a"),
            bare,
            await SignAsync(shared.Cluster.PlayUrl("a"), "old", expires: "0s"),
            await SignAsync(shared.Cluster.PlayUrl("a"), "new"),
            (await SignAsync(shared.Cluster.PlayUrl("a"), "old")).Replace("/a/", "/b/", StringComparison.Ordinal),
            play.Chunks[0].ToString().Replace("/a/", "/b/", StringComparison.Ordinal));
        await play.CloseAsync();

        await RequireAsync("", "old", "new");
        Assert.NotEmpty(await vod.GetAsync(1));
        using var renewed = await HandPlayer.OpenAsync(await SignAsync(shared.Cluster.VodUrl("a"), "new"));

        await RequireAsync("", "new");
        Assert.NotEmpty(await renewed.GetAsync(1));
        await AssertForbiddenAsync(vod.Chunks[2].ToString(), play.Chunks[1].ToString(), play.Playlist.ToString());
    }

    [Fact]
    public async Task Encrypted_hls_plays_with_the_key_behind_the_signature()
    {
        using var clear = await HandPlayer.OpenAsync(shared.Cluster.VodUrl("a"));
        var plain = await clear.GetAsync(0);
        var frames = await Frames.VideoAsync(shared.Cluster.PlayUrl("a", "end=6"));
        await RequireAsync(", encrypt: true", "old");
        using var vod = await HandPlayer.OpenAsync(await SignAsync(shared.Cluster.VodUrl("a"), "old"));
        using var key = await shared.Cluster.Http.GetAsync(new Uri(vod.Playlist, "../key"));
        using var dash = await shared.Cluster.Http.GetAsync(await SignAsync($"{shared.Cluster.Viewer}play/a/manifest.mpd", "old"));

        Assert.Equal(frames, await Frames.VideoAsync(await SignAsync(shared.Cluster.PlayUrl("a", "end=6"), "old")));
        Assert.Equal(-1, (await vod.GetAsync(0)).AsSpan().IndexOf(plain.AsSpan(0, 64)));
        Assert.Equal((16, true), (key.Content.Headers.ContentLength, key.Headers.CacheControl?.NoStore));
        Assert.Equal(HttpStatusCode.BadRequest, dash.StatusCode);
        await AssertForbiddenAsync(new Uri(vod.Playlist, $"../../../../v/{vod.Playlist.Segments[5]}key").ToString());
    }

    private static string KeyOf(string name) => $"{name}-0123456789abcdef0123456789";

    private Task RequireAsync(string more, params string[] keys) => shared.ConfigureAsync(
        $"playback: {{signing: {{secretName: keys}}{more}}}",
        more: $"---\napiVersion: v1\nkind: Secret\nmetadata: {{name: keys}}\n"
            + $"stringData: {{{string.Join(", ", keys.Select(key => $"{key}: {KeyOf(key)}"))}}}\n");

    private async Task<string> SignAsync(string url, string key, string expires = "1h")
    {
        var file = Path.Combine(shared.Cluster.Aside, key);
        await File.WriteAllTextAsync(file, KeyOf(key) + "\n");
        return (await Programs.RondoAsync("sign", url, "--key-file", file, "--expires", expires)).Checked().Trim();
    }

    private async Task AssertForbiddenAsync(params string[] urls)
    {
        foreach (var url in urls)
        {
            using var response = await shared.Cluster.Http.GetAsync(url);
            Assert.Equal((url, HttpStatusCode.Forbidden), (url, response.StatusCode));
        }
    }
}
