using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Media.Tests.Support;
using Rondo.Testing.Media;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Ingest;

public sealed class AwkwardSourceTests
{
    /// <param name="made">For each strand, "copy" or a part of the reason for transcoding it.</param>
    /// <param name="pairs">How many beeps come with a flash.</param>
    [Theory]
    [InlineData("clean.mp4", 5, 4, "copy|copy", null)]
    [InlineData("sound-hole.mkv", 8, 5, "copy|a hole of", null)]
    [InlineData("short-sound-holes.mp4", 6, 5, "copy|a hole of", null)]
    [InlineData("long-sound-hole.ts", 16, 3, "copy|a hole of 11.99", null)]
    [InlineData("slow-sound-clock.mkv", 6, 5, "copy|an overlap", null)]
    [InlineData("slides.mp4", 8, 7, "too far apart|copy", "steady frame rate")]
    [InlineData("screen-recording.mp4", 12, 3, "stands still|copy", "steady frame rate")]
    [InlineData("late-sound.ts", 12, 3, "copy|copy", null)]
    [InlineData("late-picture.mkv", 5, 3, "copy|copy", null)]
    [InlineData("very-late-picture.mkv", 9, 2, "after the sound|copy", "steady frame rate")]
    [InlineData("side-surround.mp4", 3, 2, "copy|layout of its own", null)]
    [InlineData("low-rate-ac3.mkv", 3, 2, "copy|cop", "damaged")]
    [InlineData("opus.webm", 3, 2, "copy|added beside|copy", null)]
    [InlineData("lossless.mkv", 3, 2, "High 4:4:4|copy", null)]
    [InlineData("interlaced.ts", 3, 2, "interlaced|copy", null)]
    [InlineData("broadcast.mxf", 3, 2, "mpeg2video|two mono tracks", null)]
    [InlineData("camera.dv", 2.4, 2, "dvvideo|pcm", null)]
    [InlineData("stopped-capture.ts", 4.5, 4, "copy|copy", "ends inside a packet")]
    [InlineData("joined-late.ts", 6, 4, "copy|copy", null)]
    [InlineData("lost-packets.ts", 6, 5, "damaged|", "damaged or missing packets")]
    [InlineData("size-change.ts", 6, 4, "changes at|", null)]
    [InlineData("channels-change.ts", 6.2, 4, "copy|a hole", null)]
    [InlineData("rate-change.ts", 6, 4, "copy|it", null)]
    [InlineData("jump-forward.ts", 6, 4, "copy|", "clock jumps")]
    [InlineData("jump-back.ts", 6, 4, "copy|", "clock jumps")]
    [InlineData("two-programmes.ts", 3, 2, "copy|copy", "2 programmes")]
    public async Task It_plays_whole_and_in_step_and_status_says_what_was_done(
        string name, double seconds, int pairs, string made, string? note)
    {
        var title = await Shelf.IngestAsync(await Awkward.OfKindAsync(name));

        var played = await Shelf.WatchAsync(Timeline.Whole(title));

        var reasons = title.Strands.Select(strand => strand.TranscodeReason is "" ? "copy" : strand.TranscodeReason).ToArray();
        Assert.Equal(made.Split('|').Length, reasons.Length);
        Assert.All(made.Split('|').Zip(reasons), pair => Assert.True(
            pair.First == "copy" ? pair.Second == "copy" : pair.Second.Contains(pair.First), $"{pair.First} is not {pair.Second}"));
        Assert.Equal(("", 1, pairs), (played.Errors, played.Sizes.Length, played.Lags.Length));
        Assert.All(played.Lags, lag => Assert.InRange(lag, -0.05, 0.05));
        Assert.Equal(seconds, played.Seconds, tolerance: 0.25);
        Assert.Equal(seconds, title.Duration.TotalSeconds, tolerance: 0.25);
        Assert.Contains(note ?? "", string.Join(' ', title.Notes));
        Assert.True(note is not null || name.Contains("change") || title.Notes.Count == 0, string.Join(' ', title.Notes));
    }

    /// <summary>All that may come before the picture is one frame of an encoder's priming.</summary>
    [Theory]
    [InlineData("slightly-late-picture.mkv")]
    [InlineData("late-picture.mkv")]
    [InlineData("slow-sound-clock.mkv")]
    public async Task A_picture_starts_with_its_sound_so_that_a_player_that_lines_them_up_stays_in_step(string name)
    {
        var title = await Shelf.IngestAsync(await Awkward.OfKindAsync(name));

        var starts = title.Strands.Select(strand => strand.ToTime(strand.Chunks[0].Start).TotalSeconds).ToArray();
        Assert.Equal(starts[1], starts[0], tolerance: 0.025);
        Assert.All((await Shelf.WatchAsync(Timeline.Whole(title))).Lags, lag => Assert.InRange(lag, -0.02, 0.02));
    }

    [Fact]
    public async Task Each_field_of_an_interlaced_picture_becomes_a_frame() =>
        Assert.Equal(50, (await Shelf.IngestAsync(await Awkward.OfKindAsync("interlaced.ts"))).Strands[0].FrameRate, tolerance: 0.5);

    [Fact]
    public async Task A_part_of_another_shape_gets_bars_and_is_not_stretched()
    {
        var title = await Shelf.IngestAsync(await Awkward.OfKindAsync("size-change.ts"));

        // The second part is 4:3, and is white during a flash.
        Assert.Equal((160, 90), (title.Strands[0].Width, title.Strands[0].Height));
        Assert.All(await Shelf.ColourAsync(title, second: 4.1, x: 8), level => Assert.InRange(level, 0, 8));
        Assert.All(await Shelf.ColourAsync(title, second: 4.1, x: 30), level => Assert.InRange(level, 245, 255));
    }

    [Fact]
    public async Task Another_programme_is_picked_by_its_picture()
    {
        var source = await Awkward.OfKindAsync("two-programmes.ts");

        var title = await Shelf.IngestAsync(source, spec => spec with { PictureIndex = 2 });

        Assert.Equal([2, 3], title.Strands.Select(strand => strand.SourceIndex));
        Assert.Contains("its pictures are: 0, 2", (await Shelf.RefusedAsync(source, spec => spec with { PictureIndex = 1 })).Message);
    }

    [Fact]
    public async Task Damage_between_the_sampled_chunks_of_an_MP4_is_found_when_all_of_it_is_decoded()
    {
        var bytes = await File.ReadAllBytesAsync(await MakeAsync("to-rot.mp4", Picture(8), H264));
        var clean = await Shelf.IngestAsync(PathOf("to-rot.mp4"));
        var keyframe = Shelf.SinkOf(clean).Chunks[(0, 2)].AsSpan(0, clean.Strands[0].Chunks[2].KeyframeLength);
        new Random(1).NextBytes(bytes.AsSpan(bytes.AsSpan().LastIndexOf(keyframe[^1500..]), 400));
        var rotten = Write("rotten.mp4", bytes);

        var title = await Shelf.IngestAsync(rotten, spec => spec with { DecodeAll = true });

        Assert.Contains("damaged", title.Strands[0].TranscodeReason);
        Assert.Equal("", (await Shelf.PlayAsync(Timeline.Whole(title))).Errors);
    }

    [Fact]
    public async Task A_change_of_size_in_a_live_WebM_recording_is_found()
    {
        const string vp9 = "-c:v libvpx-vp9 -deadline realtime -cpu-used 8";
        var small = await File.ReadAllBytesAsync(await MakeAsync("small.ivf", Picture(1), vp9));
        var large = await File.ReadAllBytesAsync(await MakeAsync("large.ivf", Picture(1, "320x180"), vp9, "-output_ts_offset 1"));
        const int ivfHeader = 32;
        var source = await MakeAsync("call.webm", "-i", Write("both.ivf", [.. small, .. large[ivfHeader..]]), "-c copy -live 1");

        var title = await Shelf.IngestAsync(source);

        Assert.Equal((StrandKind.Video, "its size or format changes midway"), (title.Strands[0].Kind, title.Strands[0].TranscodeReason));
    }
}
