using System.Net;
using System.Text.RegularExpressions;
using Rondo.Api;
using Rondo.Contract;
using Rondo.Sidecar.Viewers;

namespace Rondo.EndToEnd.Tests.Access;

[Collection(nameof(SharesCampus))]
public sealed class LinkTests(Campus campus)
{
    private static readonly string[] Entries =
        ["master.m3u8", "manifest.mpd", "poster.jpg", "thumbnails.vtt", "chapters.vtt", "info.json", "download.mp4"];

    [Fact]
    public async Task No_route_gives_anything_of_a_signed_title_without_a_link_that_holds()
    {
        var good = await campus.SignAsync("moot", "viewer=walker");
        var revoked = await campus.SignAsync("moot", "viewer=walker");
        var revokedStream = await campus.PrepareAsync("moot", revoked);
        (await campus.Api.CallAsync("POST", "revocations", new { link = $"{campus.Cluster.Viewer}embed/moot?sig={revoked}" })).Is(200);
        var otherStream = await campus.PrepareAsync("other", await campus.SignAsync("other"));
        (string Sig, string Stream)[] bad =
        [
            ("", await campus.PrepareAsync("open", sig: null)),
            (await campus.SignAsync("other"), otherStream),
            (await campus.SignAsync("other", "viewer=walker"), otherStream),
            (await campus.MintAsync("{'object': 'other'}"), otherStream),
            (await campus.MintAsync("{'collection': 'Lawn care'}"), otherStream),
            (await campus.MintAsync("{'collection': 'La'}"), otherStream),
            (await campus.MintAsync("{'collection': 'Law', 'exp': 1000000000}"), otherStream),
            (revoked, revokedStream),
        ];
        var version = (await campus.Cluster.StatusAsync("moot"))!.Version!;

        // With a good link the same requests are answered, so the walk does reach every route. Closing comes last.
        var stream = await campus.PrepareAsync("moot", good);
        foreach (var route in ViewerSite.Routes.Reverse())
        {
            foreach (var (sig, itsStream) in bad)
            {
                foreach (var answer in await WalkAsync(route, sig, itsStream, version))
                {
                    Assert.DoesNotContain(Campus.SecretTitle, answer.Text, StringComparison.Ordinal);
                    Assert.True(answer.Status is 401 or 403 || IsTheSameForAll(route), $"{route.Template} with {sig}: {answer}");
                }
            }

            var refusesEveryone = route.Template is "/oembed" or "/vod/{name}/v/{version}/{*file}";
            Assert.All(await WalkAsync(route, good, stream, version), answer => Assert.Equal(refusesEveryone, answer.Status >= 300));
        }

        Assert.Equal((await campus.AskAsync("embed/absent")).Text, (await campus.AskAsync("embed/moot")).Text);
        static bool IsTheSameForAll(SiteRoute route) => route.Template is "/" or "/healthz" or "/player/{*page}" or "/embed/{name}";
    }

    [Theory]
    [InlineData("{'object': 'moot'}", null, 200, "")]
    [InlineData("{'collection': 'Law', 'sub': 'Zoë', 'maxStreams': 2, 'class': 'High', 'aud': ['lms', 'rondo']}", null, 200, "")]
    [InlineData("{'object': 'moot', 'exp': 253402300799}", null, 200, "")]
    [InlineData("{'object': 'moot'}", "none", 403, "RS256")]
    [InlineData("{'object': 'moot'}", "HS256", 403, "RS256")]
    [InlineData("{'object': 'moot', 'aud': 'lms'}", null, 403, "audience")]
    [InlineData("{'object': 'moot', 'aud': null}", null, 403, "audience")]
    [InlineData("{'object': 'moot', 'exp': null}", null, 403, "exp")]
    [InlineData("{'object': 'moot', 'nbf': 4000000000}", null, 403, "not valid yet")]
    [InlineData("{}", null, 403, "collection")]
    [InlineData("{'collection': '/'}", null, 403, "collection")]
    [InlineData("{'object': 'moot', 'maxStreams': 1}", null, 403, "sub")]
    public async Task A_platforms_token_plays_only_as_the_spec_says(string claims, string? alg, int status, string words)
    {
        // The public key as a shared one is the classic way to swap the algorithm.
        var secret = alg == "HS256" ? await campus.OrderAsync("pem", new { kid = "first" }) : null;
        var token = await campus.MintAsync(claims, alg: alg, secret: secret);

        (await campus.AskAsync($"play/moot/open?sig={token}", isPost: true)).Is(status, words);
        (await campus.AskAsync($"play/moot/open?sig={token[..^8]}", isPost: true)).Is(403);
    }

    [Fact]
    [Trait("Length", "Long")]
    public async Task Published_keys_are_followed_through_an_outage_and_a_rotation()
    {
        var first = $"vod/moot/info.json?sig={await campus.MintAsync("{'object': 'moot'}")}";
        var second = $"vod/moot/info.json?sig={await campus.MintAsync("{'object': 'moot'}", kid: "second")}";
        await campus.UntilAsync(first, HttpStatusCode.OK);

        await campus.OrderAsync("publish", new { });
        await campus.UntilAsync(second, HttpStatusCode.ServiceUnavailable);
        (await campus.AskAsync(first)).Is(200);

        await campus.OrderAsync("publish", new { kids = (string[])["second"] });
        await campus.UntilAsync(second, HttpStatusCode.OK);
        (await campus.AskAsync(first)).Is(403);

        await campus.OrderAsync("publish", new { kids = (string[])["first"] });
        await campus.UntilAsync(first, HttpStatusCode.OK);
    }

    [Theory]
    [InlineData("ES256")]
    [InlineData("HS256")]
    public async Task A_key_may_be_in_a_secret_and_its_removal_ends_its_streams(string alg)
    {
        var shared = alg == "HS256" ? new string('k', 32) : null;
        var entry = shared ?? await campus.OrderAsync("pem", new { kid = alg, alg });
        var token = await campus.MintAsync("{'object': 'other'}", kid: alg, alg, shared);

        campus.Apply($"algorithm: {alg}, secretName: platform", Manifests.Secret("platform", ApiJson.Write(entry)));
        await campus.UntilAsync($"vod/other/info.json?sig={token}", HttpStatusCode.OK);
        var stream = await campus.PrepareAsync("other", token);
        (await campus.AskAsync($"{stream}master.m3u8")).Is(200);

        campus.Apply();
        await campus.UntilAsync($"{stream}master.m3u8", HttpStatusCode.Forbidden);
    }

    [Fact]
    public async Task Visibility_takes_effect_on_streams_under_way_and_a_rope_is_public_only_if_it_is_made_so()
    {
        await campus.Api.PutAsync("excerpt", AdminApi.Rope("moot"));
        await campus.Api.ReadyAsync("excerpt");
        (await campus.AskAsync("play/excerpt/master.m3u8")).Is(403);

        await campus.Api.PatchAsync("excerpt", new { visibility = "Public" });
        await campus.UntilAsync("vod/excerpt/master.m3u8?sig=1.long-expired.a", HttpStatusCode.OK);
        Assert.Equal("", await campus.Api.SignAsync("excerpt"));
        var stream = await campus.PrepareAsync("excerpt", sig: null);
        (await campus.AskAsync($"{stream}master.m3u8")).Is(200);

        await campus.Api.PatchAsync("excerpt", new { visibility = "Signed" });
        await campus.UntilAsync($"{stream}master.m3u8", HttpStatusCode.Forbidden);
    }

    [Theory]
    [InlineData("/")]
    [InlineData("/healthz")]
    public async Task A_load_balancers_probe_needs_no_link(string path) => (await campus.AskAsync(path)).Is(200);

    [Fact]
    public async Task A_pasted_link_to_a_public_title_describes_a_player()
    {
        var page = (await campus.AskAsync("embed/open")).Is(200, "\"og:title\" content=\"Open &lt;day&gt; &amp; &quot;more&quot;\"").Text;
        var discovered = WebUtility.HtmlDecode(Regex.Match(page, "json.oembed\" href=\"([^\"]+)").Groups[1].Value);

        var card = (await campus.AskAsync($"{discovered}&maxwidth=200")).Is(200).Json;

        Assert.Equal(("video", Campus.OpenTitle, 200), ((string?)card["type"], (string?)card["title"], (int)card["width"]!));
        Assert.StartsWith($"<iframe src=\"{campus.Cluster.Viewer}embed/open\"", (string?)card["html"], StringComparison.Ordinal);
        (await campus.AskAsync(Regex.Match(page, "og:image\" content=\"([^\"]+)").Groups[1].Value)).Is(200);
        (await campus.AskAsync($"{discovered}&format=xml")).Is(501);
    }

    [Fact]
    public async Task A_viewer_has_no_more_streams_than_the_link_allows()
    {
        var sig = await campus.SignAsync("moot", "viewer=sharer&maxStreams=1");

        var both = await Task.WhenAll(Enumerable.Range(0, 2).Select(_ => campus.AskAsync($"play/moot/prepare?sig={sig}", isPost: true)));

        Assert.Single(both, answer => answer.Status == 503).Is(503, "\"resource\":\"Viewer\"");
        (await campus.AskAsync($"vod/moot/master.m3u8?sig={sig}")).Is(403, "limit");
        (await campus.AskAsync($"vod/moot/download.mp4?sig={sig}")).Is(403, "limit");
        (await campus.AskAsync($"vod/moot/poster.jpg?sig={sig}")).Is(200);
        (await campus.Api.CallAsync("POST", "objects/moot/sign?maxStreams=1")).Is(400, "viewer");
    }

    /// <summary>Makes every request that a route can get about the private lecture.</summary>
    private async Task<List<Answer>> WalkAsync(SiteRoute route, string sig, string stream, string version)
    {
        (string Word, string[] Values)[] words =
        [
            ("{name}", ["moot"]), ("{token}", [stream.Split('/')[3]]), ("{version}", [version]), ("{sig}", [sig.Length > 0 ? sig : "-"]),
            ("{entry}", Entries), ("{*page}", ["main.js"]),
            ("{*file}", ["video0/index.m3u8", "video0/init-0.mp4", "video0/0.m4s", "text3/0.vtt", "thumbnails/0.jpg"]),
        ];
        IEnumerable<string> paths = [route.Template];
        foreach (var (word, values) in words)
        {
            paths = paths.SelectMany(path => values.Select(value => path.Replace(word, value, StringComparison.Ordinal))).Distinct();
        }

        List<Answer> answers = [];
        foreach (var path in paths)
        {
            Assert.DoesNotContain('{', path);
            var query = $"?url={campus.Cluster.Viewer}embed/moot{(sig.Length > 0 ? $"&sig={sig}" : "")}";
            answers.Add(await campus.AskAsync(path + query, route.IsPost));
        }

        return answers;
    }
}
