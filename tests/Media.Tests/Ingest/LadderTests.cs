using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Media.Tests.Support;
using Rondo.Testing.Media;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Ingest;

public sealed class LadderTests
{
    [Fact]
    public async Task An_automatic_ladder_keeps_the_copy_on_top_and_cuts_its_rungs_at_the_same_uneven_keyframes()
    {
        var source = await MakeAsync("keys.mp4", Picture(6, "640x360"), H264, "-g 1000 -sc_threshold 0 -force_key_frames 0,0.6,2.6,3,5.2");

        var title = await Shelf.IngestAsync(source, WithLadder);

        Assert.Equal([(360, true), (240, false)], title.Strands.Select(strand => (strand.Height, strand.TranscodeReason == "")));
        Assert.Equal([2.6, 2.6, 0.8], title.Strands[1].Chunks.Select(chunk => title.Strands[1].ToTime(chunk.Duration).TotalSeconds));
        Assert.InRange(title.Strands[1].Bytes, 1, title.Strands[0].Bytes * 0.7);
        Assert.Equal(1, StepsAboveFloor(title));
    }

    [Fact]
    public async Task A_picture_that_H264_rungs_could_not_stand_in_for_is_encoded_too()
    {
        var source = await MakeAsync("large.webm", Picture(0.4, "640x360"), "-c:v libvpx-vp9 -deadline realtime -cpu-used 8");

        var title = await Shelf.IngestAsync(source, WithLadder);

        Assert.Equal([(360, "avc1"), (240, "avc1")], title.Strands.Select(strand => (strand.Height, strand.Codec[..4])));
        Assert.Equal(1, StepsAboveFloor(title));
    }

    [Fact]
    public async Task Ready_renditions_are_copied_frame_for_frame_whatever_their_containers()
    {
        string[] paths =
        [
            await MakeAsync("top.mp4", Marked.Picture(5, "320x180", "30000/1001"), Marked.Sound(5), H264, "-g 30 -sc_threshold 0 -c:a aac"),
            await MakeAsync("middle.ts", Marked.Picture(5, "256x144", "30000/1001"), Sound(5), H264, "-g 60 -sc_threshold 0 -c:a aac"),
            await MakeAsync("low.mkv", Marked.Picture(5, "160x90", "30000/1001"), H264, "-g 60 -sc_threshold 0 -bf 0"),
        ];

        var title = await Shelf.IngestAsync(
            paths[0], spec => spec with { ReadyRenditions = [new() { Path = paths[1] }, new() { Path = paths[2] }] });

        Assert.Equal([180, 144, 90, 0], title.Strands.Select(strand => strand.Height));
        Assert.Equal(2, StepsAboveFloor(title));
        await using var server = await Shelf.ServeAsync(Timeline.Whole(title));
        foreach (var (id, path) in paths.Index())
        {
            var served = await Decoded.OfAsync($"{server.Url}/s/video{id}/index.m3u8", sound: false);
            Assert.Equal((await Decoded.OfAsync(path, sound: false)).Hashes, served.Hashes);
            Assert.Equal(10, served.Frames[0].Time, tolerance: 0.002);
        }
    }

    [Fact]
    public async Task Renditions_whose_keyframes_differ_are_refused_with_the_moment()
    {
        var top = await MakeAsync("every-two.mp4", Picture(5), H264, "-g 50 -sc_threshold 0");
        var low = await MakeAsync("every-three.mp4", Picture(5, "128x72"), H264, "-g 75 -sc_threshold 0");

        var error = await Shelf.RefusedAsync(top, spec => spec with { ReadyRenditions = [new() { Path = low }] });

        Assert.Equal(("KeyframesDiffer", false), (error.Reason, error.Transient));
        Assert.Contains($"{top} can be cut at 0:00:02.0, where {low} can be cut at 0:00:03.0", error.Message);
    }

    internal static int? StepsAboveFloor(Title title) => Ladder.Of(Timeline.Whole(title), floorBitrate: 0)?.TopStep;

    private static MediaObjectSpec WithLadder(MediaObjectSpec spec) => spec with { Layout = new() { Ladder = LadderPolicy.Auto } };
}
