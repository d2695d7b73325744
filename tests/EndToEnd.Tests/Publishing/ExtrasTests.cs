using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.Publishing;

/// <summary>What a title has besides its stream.</summary>
[Collection(nameof(SharesPublicCluster))]
public sealed class ExtrasTests(PublicCluster shared)
{
    private LocalCluster Cluster => shared.Cluster;

    [Theory]
    [InlineData("poster.jpg")]
    [InlineData("thumbnails.vtt")]
    [InlineData("chapters.vtt")]
    [InlineData("download.mp4")]
    [InlineData("info.json")]
    public async Task Each_needs_the_signature(string file)
    {
        using var unsigned = await shared.Http.GetAsync(new Uri(Cluster.Viewer, $"vod/lecture/{file}"));
        using var signed = await shared.Http.GetAsync(await shared.SignedAsync($"vod/lecture/{file}"));

        Assert.Equal((HttpStatusCode.Forbidden, HttpStatusCode.OK), (unsigned.StatusCode, signed.StatusCode));
    }

    [Fact]
    public async Task Thumbnails_show_their_own_moments_and_chapters_keep_their_names()
    {
        var track = new Uri(await shared.SignedAsync("vod/lecture/thumbnails.vtt"));
        var cues = await shared.Http.GetStringAsync(track);
        foreach (var (time, strongest) in new[] { ("00:00:28", 0), ("00:00:30", 1), ("00:01:28", 2) })
        {
            var cue = Regex.Match(cues, $@"{time}\.\d+ --> .*\n(.*)#xywh=(\d+),(\d+),160,90").Groups;
            Assert.Equal(strongest, await StrongestColourAsync($"{new Uri(track, cue[1].Value)}", $"160:90:{cue[2]}:{cue[3]}"));
        }

        Assert.Contains("thumbnail_tile", await shared.Http.GetStringAsync(await shared.SignedAsync("vod/lecture/manifest.mpd")));
        Assert.Matches(
            @"00:00:00\.\d+ --> 00:00:30\.\d+\nВступление\n\n.*\nProof &amp; more",
            await shared.Http.GetStringAsync(await shared.SignedAsync("vod/lecture/chapters.vtt")));
    }

    [Fact]
    public async Task A_stored_title_gets_its_previews_with_no_source()
    {
        var source = Path.Combine(Cluster.Aside, "gone.mp4");
        File.Copy(await Clips.VideoAsync(seconds: 4), source);
        await Cluster.AddAsync("gone", source);
        var version = (await Cluster.WaitForAsync("gone", status => status.HasPreviews == true)).Version;
        var files = Directory.GetFiles(Cluster.Data, $"{version}.previews", SearchOption.AllDirectories);
        var made = await File.ReadAllBytesAsync(files[0]);
        File.Delete(source);
        Array.ForEach(files, File.Delete);

        var poster = await shared.SignedAsync("vod/gone/poster.jpg");
        await Wait.ForAsync(() => shared.Http.GetAsync(poster), answer => answer.IsSuccessStatusCode, _ => Cluster.Diagnosis());
        Assert.Equal(made, await File.ReadAllBytesAsync(files.First(File.Exists)));
        Assert.Equal(version, (await Cluster.WaitForAsync("gone")).Version);
    }

    [Fact]
    public async Task A_download_has_the_sources_frames_and_any_range_of_it_can_be_had()
    {
        var source = await Lecture.MakeAsync();
        var url = await shared.SignedAsync("vod/lecture/download.mp4", secure: true);
        var whole = await shared.Http.GetByteArrayAsync(url);
        var file = Path.Combine(Cluster.Aside, "download.mp4");
        await File.WriteAllBytesAsync(file, whole);
        Assert.Equal(await Frames.VideoAsync(source), await Frames.VideoAsync(file));
        Assert.Equal(await Frames.AudioAsync(source), await Frames.AudioAsync(file));

        var plain = await shared.SignedAsync("vod/lecture/download.mp4");
        var random = new Random(1);
        foreach (var from in Enumerable.Range(0, 20).Select(_ => random.Next(whole.Length)).Append(0))
        {
            var to = Math.Min(whole.Length, from + random.Next(1, 200_000));
            using var part = await shared.Http.SendAsync(new(HttpMethod.Get, plain) { Headers = { Range = new(from, to - 1) } });
            Assert.Equal(whole[from..to], await part.Content.ReadAsByteArrayAsync());
        }

        Assert.Equal(2, await StrongestColourAsync(plain, "iw:ih", "-ss", "70"));
        shared.Apply("downloads: false");
        await Wait.ForAsync(
            () => shared.Http.SendAsync(new(HttpMethod.Head, plain)), answer => answer.StatusCode == HttpStatusCode.Forbidden);
        shared.Apply();
        await Wait.ForAsync(() => shared.Http.SendAsync(new(HttpMethod.Head, plain)), answer => answer.IsSuccessStatusCode);
    }

    [Fact]
    public async Task A_browser_seeks_in_a_download()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await using var browser = await Chromium.StartAsync();
        var page = await browser.NewPageAsync();
        await page.SetContentAsync($"<video autoplay src='{await shared.SignedAsync("vod/lecture/download.mp4")}#t=70'></video>");

        await page.WaitForFunctionAsync(
            "(video => video.currentTime > 70.5 && video.webkitAudioDecodedByteCount > 0)(document.querySelector('video'))");
        Assert.Equal(Lecture.Seconds, await page.EvaluateAsync<double>("document.querySelector('video').duration"), tolerance: 0.5);
    }

    [Fact]
    public async Task A_clip_under_vod_has_its_range_in_the_path()
    {
        var url = await shared.SignedAsync("vod/lecture/master.m3u8?start=31&end=35.5");

        Assert.Contains("@31-35.5/", await shared.Http.GetStringAsync(url), StringComparison.Ordinal);
        Assert.Equal(
            await Frames.VideoAsync(await shared.SignedAsync("play/lecture/master.m3u8?start=31&end=35.5")), await Frames.VideoAsync(url));
    }

    /// <summary>0 for red, 1 for green and 2 for blue.</summary>
    private static async Task<int> StrongestColourAsync(string url, string crop, params string[] seek)
    {
        var filters = $"crop={crop},signalstats,metadata=print:file=-";
        var start = new ProcessStartInfo(
            "ffmpeg", ["-v", "error", .. seek, "-i", url, "-frames:v", "1", "-an", "-vf", filters, "-f", "null", "-"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["no_proxy"] = "*" },
        };
        var figures = (await Programs.RunAsync(start)).Checked();
        int Mean(char plane) => int.Parse(Regex.Match(figures, $@"{plane}AVG=(\d+)").Groups[1].Value, CultureInfo.InvariantCulture);

        return Mean('V') > 200 ? 0 : Mean('U') > 200 ? 2 : Mean('U') < 110 ? 1 : -1;
    }
}
