using System.Globalization;
using System.Text.RegularExpressions;
using Rondo.Api.Clusters;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Finishing;
using Rondo.Media.Tests.Support;
using Rondo.Packaging.Mp4;
using Rondo.Testing.Media;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Ingest;

public sealed partial class FinishingTests
{
    /// <summary>Two spans, and too much to be checked before it plays.</summary>
    private const int Seconds = 46;

    private const string Size = "640x360";

    [Fact]
    public async Task A_copy_plays_first_and_gets_a_floor_of_a_tenth_beside_the_chunks_that_are_there()
    {
        var request = RequestFor(await LectureAsync(), LadderPolicy.Floor);

        var first = await Shelf.PublishAsync(request);
        var title = await Shelf.FinishAsync(request with { Spec = request.Spec with { Source = null } }, first);

        Assert.Equal((true, 2, false), (first.IsUnfinished, first.Strands.Count, title.IsUnfinished));
        Assert.Equal([360, 240, 0], title.Strands.Select(strand => strand.Height));
        Assert.Equal([0, -1, 1], Shelf.SinkOf(title).Shared);
        Assert.InRange((double)title.Bytes / first.Bytes, 1.02, 1.12);
        Assert.Equal(1, LadderTests.StepsAboveFloor(title));
        Assert.Empty(title.Notes);
    }

    [Fact]
    public async Task Spans_join_with_the_frames_and_the_quality_of_a_single_pass()
    {
        var source = await LectureAsync();
        var title = await Shelf.IngestAsync(RequestFor(source, LadderPolicy.Auto));

        await using var server = await Shelf.ServeAsync(Timeline.Whole(title));
        var top = await Decoded.OfAsync($"{server.Url}/s/video0/index.m3u8", sound: false);
        var rung = await Decoded.OfAsync($"{server.Url}/s/video1/index.m3u8", sound: false);
        Assert.Equal((Seconds * 25, ""), (rung.Frames.Count, rung.Errors));
        Assert.Equal(top.Frames.Select(frame => frame.Time), rung.Frames.Select(frame => frame.Time));

        var single = await MakeAsync(
            "single.mp4",
            "-i",
            source,
            "-an -vf scale=426:240 -c:v libx264 -preset veryfast -crf 21 -maxrate 350k -bufsize 350k",
            "-x264-params keyint=50:scenecut=0");
        var ours = await QualityAsync($"{server.Url}/s/video1/index.m3u8", source);
        var theirs = await QualityAsync(single, source);
        var seam = Spans.Of(title)[1].First * 50;
        Assert.All(Enumerable.Range(seam - 25, 50), frame => Assert.True(
            ours[frame] >= theirs[(frame - 2)..(frame + 3)].Min() - 1, $"frame {frame}: {ours[frame]} dB against {theirs[frame]}"));
    }

    [Theory]
    [InlineData("mpeg4.mkv", "-c:v mpeg4 -bf 2 -q:v 8 -g 30", 2)]
    [InlineData("interlaced.mov", "-c:v mpeg2video -q:v 8 -flags +ilme+ildct", 2)]
    [InlineData("broadcast.ts", "-c:v mpeg2video -q:v 8", 1)]
    public async Task A_source_that_must_be_encoded_plays_at_a_quick_picture_first(string name, string codec, int spans)
    {
        var source = await MakeAsync(name, Marked.Picture(Seconds, "720x400", "25"), Marked.Sound(Seconds), codec, "-c:a aac");
        var request = RequestFor(source, LadderPolicy.None);

        var first = await Shelf.PublishAsync(request);
        var title = await Shelf.FinishAsync(request, first);

        Assert.Equal((360, spans, 400), (first.Strands[0].Height, Spans.Of(first).Length, title.Strands[0].Height));
        Assert.Null(title.Draft);
        var (quick, full) = (await Shelf.PlayAsync(Timeline.Whole(first)), await Shelf.PlayAsync(Timeline.Whole(title)));
        Assert.Equal("", full.Errors);
        Assert.Equal(quick.Frames.Select(frame => frame.Time), full.Frames.Select(frame => frame.Time));
        Assert.Equal(Seconds * title.Strands[0].FrameRate, full.Frames.Count, tolerance: 1);
        Assert.Equal(quick.Sound, full.Sound);
    }

    [Theory]
    [InlineData(LadderPolicy.None)]
    [InlineData(LadderPolicy.Floor)]
    public async Task Zeros_in_one_frame_are_found_and_repaired_with_a_note(LadderPolicy ladder)
    {
        var request = RequestFor(await DamageAsync(strand: 0, bytes: 4096), ladder);

        var first = await Shelf.PublishAsync(request);
        var title = await Shelf.FinishAsync(request, first);

        Assert.Equal("", first.Strands[0].TranscodeReason);
        Assert.Contains("The picture was encoded again", Assert.Single(title.Notes));

        // Each rendition is read alone, since ffmpeg 9 breaks off in a variant that it does not use, and reports that as damage.
        await using var server = await Shelf.ServeAsync(Timeline.Whole(title));
        foreach (var track in Timeline.Whole(title).TracksOf(StrandKind.Video))
        {
            var played = await Decoded.OfAsync($"{server.Url}/s/{track.Name}/index.m3u8", sound: false);
            Assert.Equal("", played.Errors);
            Assert.InRange(played.Frames.Count, (Seconds * 25) - 1, Seconds * 25);
        }

        Assert.Equal(ladder == LadderPolicy.Floor ? 1 : null, LadderTests.StepsAboveFloor(title));
    }

    [Fact]
    public async Task Damaged_sound_is_repaired_and_stays_in_step()
    {
        var title = await Shelf.IngestAsync(RequestFor(await DamageAsync(strand: 1, bytes: 1024), LadderPolicy.None));

        Assert.Contains("was encoded again", Assert.Single(title.Notes));
        Assert.Equal("", title.Strands[0].TranscodeReason);
        var played = await Shelf.PlayAsync(Timeline.Whole(title));
        Assert.Equal("", played.Errors);
        Assert.InRange(played.SoundLag(await Decoded.OfAsync(await LectureAsync()), frame: 1000, sourceFrame: 1000), -0.005, 0.005);
    }

    [Fact]
    public async Task Workers_share_the_parts_and_one_that_is_stored_is_not_made_again()
    {
        var request = RequestFor(await LectureAsync(), LadderPolicy.Floor);
        var first = await Shelf.PublishAsync(request);
        var spans = new FolderSpans(PathOf("spans"));

        await new Finisher(request, LadderPolicy.Floor, first, Shelf.SinkOf(first), spans)
            .MakePartsAsync(new(Worker: 1, Workers: 2, Done: []), CancellationToken.None);
        var (key, made) = Assert.Single(spans.Parts);
        await Shelf.FinishAsync(request, first, spans);

        Assert.Equal((1, 3), (key.Index, spans.Parts.Count));
        Assert.Same(made, spans.Parts[key]);
    }

    [Fact]
    public async Task A_ladder_is_changed_and_taken_off_with_no_source()
    {
        var floored = await Shelf.IngestAsync(RequestFor(await LectureAsync(), LadderPolicy.Floor));

        var bare = await Shelf.FinishAsync(RequestFor("gone.mp4", LadderPolicy.None), floored);

        Assert.Equal([360, 0], bare.Strands.Select(strand => strand.Height));
        Assert.Equal([0, 2], Shelf.SinkOf(bare).Shared);
    }

    private static Task<string> LectureAsync() =>
        MakeAsync("lecture.mp4", Picture(Seconds, Size), Sound(Seconds), H264, "-g 50 -sc_threshold 0 -b:v 1500k -c:a aac");

    private static IngestRequest RequestFor(string path, LadderPolicy ladder)
    {
        var request = Shelf.Request(new() { Path = path });
        return request with { Spec = request.Spec with { Layout = new() { Ladder = ladder } } };
    }

    /// <summary>The lecture with zeros in its tenth chunk, which no sample takes.</summary>
    private static async Task<string> DamageAsync(int strand, int bytes)
    {
        var clean = await Shelf.PublishAsync(RequestFor(await LectureAsync(), LadderPolicy.None));
        var chunk = Shelf.SinkOf(clean).Chunks[(strand, 10)];
        var file = await File.ReadAllBytesAsync(await LectureAsync());
        foreach (var frame in Fragment.Parse(chunk).Take(strand == 0 ? 1 : 4))
        {
            var at = file.AsSpan().IndexOf(chunk.AsSpan(frame.Offset, frame.Length));
            file.AsSpan(at + (frame.Length / 4), Math.Min(bytes, frame.Length / 2)).Clear();
        }

        return Write($"{Path.GetRandomFileName()}.mp4", file);
    }

    /// <summary>The PSNR of each frame.</summary>
    private static async Task<double[]> QualityAsync(string rendition, string source)
    {
        const string Numbered = "settb=1/25,setpts=N";
        var (log, _) = await FfmpegTool.RunAsync(
            "-i", rendition, "-i", source, $"-lavfi [0:v]{Numbered}[a];[1:v]scale=426:240,{Numbered}[b];[a][b]psnr=f=- -an -f null -");
        return [.. Psnr().Matches(log).Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))];
    }

    [GeneratedRegex(@"psnr_avg:([\d.]+)")]
    private static partial Regex Psnr();
}
