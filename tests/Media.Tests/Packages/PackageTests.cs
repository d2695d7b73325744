using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Media.Tests.Ingest;
using Rondo.Media.Tests.Support;
using Rondo.Testing;
using Rondo.Testing.Media;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Packages;

public sealed class PackageTests
{
    private const string Apart = "-f hls -hls_time 2 -hls_playlist_type vod -master_pl_name master.m3u8 -var_stream_map";
    private const string Groups = "v:0,agroup:a\tv:1,agroup:a\ta:0,agroup:a,language:fre";

    private readonly ConcurrentQueue<(string Path, string Key)> _seen = [];

    [Theory]
    [InlineData("ts", "master.m3u8", $"{Apart} {Groups}", "path")]
    [InlineData("muxed", "master.m3u8", $"-map 0:2 {Apart} v:0,a:0\tv:1,a:1", "claim")]
    [InlineData("ranges", "master.m3u8", $"-hls_segment_type fmp4 -hls_flags single_file {Apart} {Groups}", "url")]
    [InlineData("timeline", "film.mpd", "-f dash -seg_duration 2", "s3")]
    [InlineData("numbers", "film.mpd", "-f dash -seg_duration 2 -use_timeline 0", "path")]
    [InlineData("list", "film.mpd", "-f dash -seg_duration 2 -single_file 1", "url")]
    public async Task A_package_is_imported_with_no_encoding_and_its_sound_in_step(string name, string entry, string options, string from)
    {
        var ladder = await MakeAsync(
            "ladder.mp4", Marked.Picture(5), Marked.Sound(5), "-map 0 -map 0 -map 1 -s:v:1 128x72", H264, "-sc_threshold 0 -c:a aac");
        var folder = Directory.CreateDirectory(PathOf($"claims/packages/{name}")).FullName;
        await FfmpegTool.RunAsync("-i", ladder, "-map 0 -c copy", options, $"{folder}/{(entry == "film.mpd" ? entry : "track-%v.m3u8")}");
        await using var server = await ServeAsync();

        var title = await Shelf.IngestAsync(Shelf.Request(from switch
        {
            "path" => new() { Path = $"claims/packages/{name}/{entry}" },
            "claim" => new() { Claim = new() { Name = "packages", Path = $"/{name}/{entry}" } },
            "s3" => new() { S3 = new() { Endpoint = server.Url, Bucket = "packages", Key = $"{name}/{entry}" } },
            _ => new() { Url = $"{server.Url}/packages/{name}/{entry}" },
        }));

        var played = await Shelf.WatchAsync(Timeline.Whole(title));
        Assert.Equal([(90, ""), (72, ""), (0, "")], title.Strands.Select(strand => (strand.Height, strand.TranscodeReason)));
        Assert.Equal(options.Contains("fre") ? "fr" : "", title.Strands.Single(strand => strand.Kind == StrandKind.Audio).Language);
        Assert.Equal((1, 4), (LadderTests.StepsAboveFloor(title), played.Lags.Length));
        Assert.All(played.Lags, lag => Assert.InRange(lag, -0.025, 0.025));
    }

    [Theory]
    [InlineData("../outside.ts", "SourceNotAllowed", "lies outside the package")]
    [InlineData("%2e%2e%2foutside.ts", "SourceNotAllowed", "lies outside the package")]
    [InlineData("link.ts", "SourceNotAllowed", "lies outside the package")]
    [InlineData("file://OUTSIDE", "SourceNotAllowed", "lies outside the package")]
    [InlineData("SERVER/packages/outside.ts", "SourceNotAllowed", "lies outside the package")]
    [InlineData("absent.ts", "SourceNotFound", "absent.ts does not exist")]
    [InlineData("#EXT-X-KEY:METHOD=AES-128,URI=\"key\"\nlink.ts", "PackageUnsupported", "is encrypted")]
    [InlineData("link.ts\n#EXT-X-DISCONTINUITY\nlink.ts", "PackageUnsupported", "has discontinuities")]
    public async Task A_local_package_opens_nothing_outside_its_folder(string segment, string reason, string fault)
    {
        var outside = Write("claims/packages/outside.ts", await File.ReadAllBytesAsync(await Awkward.OfKindAsync("jump-back.ts")));
        await using var server = await ServeAsync();
        var folder = $"claims/packages/{Path.GetRandomFileName()}";
        var playlist = WritePlaylist($"{folder}/index.m3u8", segment.Replace("OUTSIDE", outside).Replace("SERVER", server.Url));
        File.CreateSymbolicLink(PathOf($"{folder}/link.ts"), outside);

        var error = await Shelf.RefusedAsync(playlist);

        Assert.Contains(fault, error.Message);
        Assert.Equal((reason, 0), (error.Reason, _seen.Count));
    }

    [Fact]
    public async Task A_package_on_the_web_opens_no_local_file_and_keeps_its_headers_from_other_origins()
    {
        var clip = Write("claims/packages/web/clip.ts", await File.ReadAllBytesAsync(await Awkward.OfKindAsync("jump-back.ts")));
        await using var server = await ServeAsync();
        await using var other = await ServeAsync();
        WritePlaylist("claims/packages/web/local.m3u8", $"file://{clip}");
        WritePlaylist("claims/packages/web/far.m3u8", $"{other.Url}/packages/web/clip.ts");
        IngestRequest Request(string name) => Shelf.Request(new SourceSpec
        {
            Url = $"{server.Url}/packages/web/{name}.m3u8",
            Headers = [new() { Name = "X-Key", Value = "secret" }],
        });

        await Shelf.IngestAsync(Request("far"));

        Assert.Equal([("/packages/web/far.m3u8", "secret"), ("/packages/web/clip.ts", "")], _seen);
        Assert.Equal("SourceNotAllowed", (await Assert.ThrowsAsync<IngestException>(() => Shelf.IngestAsync(Request("local")))).Reason);
    }

    private static string WritePlaylist(string name, string segment) =>
        Write(name, System.Text.Encoding.UTF8.GetBytes($"#EXTM3U\n#EXTINF:6,\n{segment}\n#EXT-X-ENDLIST\n"));

    private Task<LoopbackServer> ServeAsync() => LoopbackServer.StartAsync(async http =>
    {
        _seen.Enqueue((http.Request.Path.Value!, http.Request.Headers["X-Key"].ToString()));
        var bytes = await File.ReadAllBytesAsync(PathOf($"claims{http.Request.Path.Value}"));
        if (http.Request.GetTypedHeaders().Range?.Ranges.Single() is { From: { } from, To: { } to })
        {
            http.Response.StatusCode = StatusCodes.Status206PartialContent;
            http.Response.GetTypedHeaders().ContentRange = new ContentRangeHeaderValue(from, to, bytes.Length);
            bytes = bytes[(int)from..((int)to + 1)];
        }

        await http.Response.Body.WriteAsync(bytes);
    });
}
