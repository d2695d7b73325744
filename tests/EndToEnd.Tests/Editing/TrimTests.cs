using System.Net;
using System.Text.Json.Nodes;
using Rondo.Api.Objects;
using Rondo.Api.Values;
using Rondo.Contract;
using Rondo.EndToEnd.Tests.Library;
using Rondo.EndToEnd.Tests.Publishing;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.Editing;

public sealed class TrimTests(LocalLibrary shared) : IClassFixture<LocalLibrary>
{
    private LocalCluster Cluster => shared.Cluster;

    private AdminApi Api => shared.Api;

    [Fact]
    public async Task A_trim_needs_no_source_is_exact_to_the_frame_encodes_two_chunks_and_can_be_undone()
    {
        var source = Path.Combine(Cluster.Aside, "exact.mp4");
        File.Copy(await Counting.MakeAsync(seconds: 12), source);
        var whole = await Frames.VideoAsync(source);
        await Cluster.AddAsync("exact", source);
        File.Delete(source);
        var before = await TrackAsync("exact");
        var prepare = new Uri(await UrlAsync("play/exact/prepare"));
        var stream = JsonNode.Parse(await (await Cluster.Http.PostAsync(prepare, null)).Content.ReadAsStringAsync())!["hls"];

        await Api.PatchAsync("exact", new { trim = new { start = "2.52s", end = "9.2s" } });
        var status = await Api.ReadyAsync("exact");

        int[] kept = [.. Enumerable.Range(63, 230 - 63)];
        Assert.Equal(6.68, status.Duration!.Value.Value.TotalSeconds, tolerance: 0.001);
        Assert.Equal(kept, await Counting.ReadAsync(await UrlAsync("play/exact/master.m3u8")));
        Assert.Equal(kept, await Counting.ReadAsync(await UrlAsync("vod/exact/download.mp4")));
        Assert.Equal(whole[100..200], (await Frames.VideoAsync(await UrlAsync("vod/exact/master.m3u8")))[(100 - 63)..(200 - 63)]);

        // Addresses from before the trim serve only the chunks that lie wholly within it.
        foreach (var folder in new[] { before, new Uri(new Uri(prepare, (string)stream!), "video0/") })
        {
            var answers =
                await Task.WhenAll(Enumerable.Range(0, 6).Select(chunk => Cluster.Http.GetAsync(new Uri(folder, $"{chunk}.m4s"))));
            Assert.Equal([2, 3], answers.Index().Where(answer => answer.Item.IsSuccessStatusCode).Select(answer => answer.Index));
            Assert.Equal(HttpStatusCode.NotFound, (await Cluster.Http.GetAsync(new Uri(folder, "../thumbnails/0.jpg"))).StatusCode);
        }

        await Api.PatchAsync("exact", new JsonObject { ["trim"] = null });
        await Api.ReadyAsync("exact");
        Assert.Equal(whole, await Frames.VideoAsync(await UrlAsync("play/exact/master.m3u8")));
    }

    [Theory]
    [InlineData("inside", Counting.H264, "", "2.2s", "3.4s")]
    [InlineData("baseline", "-c:v libx264 -profile:v baseline -g 50 -sc_threshold 0", "", "2s", "8s")]
    [InlineData("ladder", Counting.H264, "renditions: [{height: 64, bitrate: 200k}, {height: 64, bitrate: 50k}]", "1.96s", "8.04s")]
    [InlineData("open", $"{Counting.H264} -x264-params open-gop=1", "", "1s", "7s")]
    [InlineData("hevc", "-c:v libx265 -preset ultrafast -x265-params keyint=50:log-level=none", "", "1s", "7s")]
    public async Task A_trim_that_is_given_from_the_start_is_exact_in_any_kind_of_picture(
        string name, string encoder, string spec, string start, string end)
    {
        var manifest =
            Manifests.Object(name, await Counting.MakeAsync(seconds: 10, encoder), $"trim: {{start: {start}, end: {end}}}, {spec}");
        (await Cluster.Http.PostAsync(new Uri(Cluster.Admin, "api/objects"), new StringContent(manifest))).EnsureSuccessStatusCode();
        var status = await Cluster.WaitForAsync(name, status => status.Phase == ObjectPhase.Failed || LocalCluster.IsComplete(status));

        Assert.True(status.Phase == ObjectPhase.Ready, status.Message);
        var (first, last) = (FrameAt(start), FrameAt(end));
        Assert.Equal(Enumerable.Range(first, last - first), await Counting.ReadAsync(await UrlAsync($"play/{name}/master.m3u8")));
        Assert.Equal(name is "open" or "hevc", status.Notes?.Any(note => note.Contains("encoded again as H.264")) == true);

        static int FrameAt(string time) => (int)Math.Round(25 * Duration.Parse(time).Value.TotalSeconds);
    }

    [Fact]
    [Trait("Length", "Long")]
    public async Task Chapters_subtitles_thumbnails_and_players_follow_a_trim()
    {
        await Cluster.AddAsync("lecture", await Lecture.MakeAsync());
        await Api.PatchAsync("lecture", new { trim = new { start = "27.5s", end = "34.5s" }, poster = new { at = "70s" } });
        var status = await Api.ReadyAsync("lecture");

        var chapters = await Cluster.Http.GetStringAsync(await UrlAsync("vod/lecture/chapters.vtt"));
        Assert.Matches(@"00:00:00.000 --> 00:00:02.\d+\nВступление\n\n00:00:02.\d+ --> 00:00:07.\d+\nProof", chapters);
        Assert.Matches(@"00:00:00.000 --> 00:00:07.\d+\nGood morning", await Cluster.Http.GetStringAsync(
            new Uri(await TrackAsync("lecture", ^1), "0.vtt")));
        Assert.Matches(@"--> 00:00:07.\d+\n[^\n]+\n\n$", await Cluster.Http.GetStringAsync(await UrlAsync("vod/lecture/thumbnails.vtt")));
        Assert.Contains(status.Notes!, note => note.Contains("poster's frame is outside the trim"));

        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await using var browser = await Chromium.StartAsync();
        var query = $"?{await Api.SignAsync("lecture")}";
        await Task.WhenAll(Enum.GetValues<PlayerKind>().Select(async kind =>
        {
            await using var player = await Player.OpenAsync(browser, kind, $"{Cluster.Viewer}play/lecture/", query);
            await player.UntilAsync("video.ended");

            // A player that seeks to its start decodes some frames twice, so the upper bound is on those shown.
            Assert.InRange(await player.ReadAsync<int>("video.getVideoPlaybackQuality().totalVideoFrames"), 68, int.MaxValue);
            Assert.InRange(await player.ReadAsync<double>("shown.at(-1).time - shown[0].time"), 5, 7);
        }));
    }

    private async Task<string> UrlAsync(string path) => $"{Cluster.Viewer}{path}?{await Api.SignAsync(path.Split('/')[1])}";

    /// <summary>The folder of a track's chunks under /vod.</summary>
    private async Task<Uri> TrackAsync(string name, Index track = default)
    {
        var info = new Uri(await UrlAsync($"vod/{name}/info.json"));
        var playlist = JsonNode.Parse(await Cluster.Http.GetStringAsync(info))!["tracks"]!.AsArray()[track]!["playlist"];
        return new(new Uri(info, (string)playlist!), ".");
    }
}
