using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Ingest.Finishing;
using Rondo.Media.Tests.Support;
using Rondo.Packaging.Playlists;
using Rondo.Testing;
using Rondo.Testing.Browser;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Ingest;

public sealed class SeamTests
{
    private const int Seconds = 76;

    [Fact]
    public async Task Each_player_shows_every_frame_when_its_rendition_changes_at_one_seam_and_stays_at_the_next()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        var source = await MakeAsync("three-spans.mp4", Picture(Seconds, "480x270"), Sound(Seconds), H264, "-c:a aac -aac_coder fast");
        var title = await Shelf.IngestAsync(source, spec => spec with { Renditions = [new() { Height = 144 }, new() { Height = 72 }] });
        var spans = Spans.Of(title);
        Assert.Equal(3, spans.Length);
        await using var server = await ServeAsync(Timeline.Whole(title), lowerFrom: spans[1].First);
        await using var chromium = await Chromium.StartAsync();

        await Parallel.ForEachAsync(Enum.GetValues<PlayerKind>(), new ParallelOptions { MaxDegreeOfParallelism = 3 }, async (kind, _) =>
        {
            await using var player = await Player.OpenAsync(chromium, kind, $"{server.Url}/", pinned: new(Speed: 1, Buffer: Seconds));

            // A library that runs dry skips what it lacks, so it is sped up only when it holds everything.
            await player.UntilAsync(kind == PlayerKind.Native ? "video.currentTime > 0" : $"video.currentTime + ahead() > {Seconds - 0.5}");
            await player.RunAsync("video.playbackRate = video.defaultPlaybackRate = 8");

            await player.UntilAsync($"video.getVideoPlaybackQuality().totalVideoFrames >= {Seconds * 25}");
            Assert.Equal("144,72", await player.ReadAsync<string>("heights.slice(-2).join()"));
        });
    }

    /// <summary>Whichever picture is asked for, answers with the top up to a chunk, and from there on with the one below.</summary>
    private static Task<LoopbackServer> ServeAsync(Timeline timeline, int lowerFrom) => LoopbackServer.StartAsync(async http =>
    {
        var path = http.Request.Path.Value![1..];
        var pictures = timeline.TracksOf(StrandKind.Video).ToList();
        var served = path.StartsWith("s/", StringComparison.Ordinal) ? Presenter.Resolve(timeline, path[2..], Presentation.Clear) : null;
        var body = served is ServedSegment { Track.Kind: StrandKind.Video } segment
            ? Shelf.BytesOf(segment with { Track = pictures[segment.Position < lowerFrom ? 0 : 1], MayBeMixed = true }, Presentation.Clear)
            : Shelf.Get(timeline, path);
        http.Response.Headers.AccessControlAllowOrigin = "*";
        http.Response.ContentType = path.EndsWith(".m3u8", StringComparison.Ordinal) ? "application/vnd.apple.mpegurl" : null;
        http.Response.StatusCode = body is null ? 404 : 200;
        http.Response.ContentLength = body?.Length ?? 0;
        await http.Response.Body.WriteAsync(body);
    });
}
