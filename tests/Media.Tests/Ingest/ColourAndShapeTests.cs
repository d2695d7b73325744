using Rondo.Core.Streams;
using Rondo.Ingest.Previews;
using Rondo.Media.Tests.Support;
using Rondo.Packaging.Mp4;
using Rondo.Testing.Media;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Ingest;

public sealed class ColourAndShapeTests
{
    /// <summary>An orange of ordinary brightness, carried in HDR. It is given by its samples, which any ffmpeg can write.</summary>
    private static Task<string> HdrAsync() => MakeAsync(
        "hdr.mp4",
        "-f lavfi -i color=s=160x96:d=0.4,format=yuv420p10le,lutyuv=y=359:u=453:v=543",
        "-vf setparams=range=tv:color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc",
        "-c:v libx265 -preset ultrafast -x265-params log-level=none -color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc");

    [Fact]
    public async Task Copied_HDR_is_signalled()
    {
        var timeline = Timeline.Whole(await Shelf.IngestAsync(await HdrAsync()));

        Assert.Contains("VIDEO-RANGE=PQ", Shelf.Text(timeline, "master.m3u8"));
        Assert.Contains("cicp:TransferCharacteristics\" value=\"16\"", Shelf.Text(timeline, "manifest.mpd"));
        Assert.Contains("cicp:ColourPrimaries\" value=\"9\"", Shelf.Text(timeline, "manifest.mpd"));
    }

    [Fact]
    public async Task Encoded_HDR_is_tone_mapped()
    {
        var title = await Shelf.IngestAsync(await HdrAsync(), spec => spec with { Renditions = [new() { Height = 96 }] });

        Assert.Equal(new(1, 1, 1), InitSegment.Parse(title.Strands[0].Init.Span).Picture.Colour);
        Assert.DoesNotContain("VIDEO-RANGE", Shelf.Text(Timeline.Whole(title), "master.m3u8"));
        AssertNear([0x80, 0x50, 0x20], await Shelf.ColourAsync(title, second: 0, x: 20), 8);
    }

    [Theory]
    [InlineData("rgb.mov", "format=rgb24 -c:v qtrle")]
    [InlineData("full-range.avi", "format=rgb24,scale=flags=accurate_rnd,format=yuvj444p -c:v mjpeg -q:v 1")]
    public async Task Colour_is_kept_through_an_encode(string name, string format)
    {
        var title = await Shelf.IngestAsync(await MakeAsync(name, $"-f lavfi -i color=0x20c040:s=160x90:d=0.4,{format}"));

        AssertNear([32, 192, 64], await Shelf.ColourAsync(title, second: 0, x: 20), 3);
    }

    [Theory]
    [InlineData(720, "y=144:u=88:v=63", 1)]
    [InlineData(480, "y=127:u=95:v=67", 6)]
    public async Task A_picture_with_no_tags_keeps_the_colours_that_players_give_it(int height, string samples, int matrix)
    {
        int[] green = [32, 192, 64];
        var source = await MakeAsync($"untagged-{height}.mp4", $"-f lavfi -i color=s=320x{height}:d=0.2,lutyuv={samples}", H264);

        var encoded = await Shelf.IngestAsync(source, spec => spec with { Renditions = [new() { Height = 160 }] });
        var copied = await Shelf.IngestAsync(source);
        var previews = await PreviewMaker.MakeAsync(copied, Shelf.SinkOf(copied).ReadChunkAsync, PathOf($"previews-{height}"), default);

        Assert.Equal(new(1, 1, matrix), InitSegment.Parse(encoded.Strands[0].Init.Span).Picture.Colour);
        AssertNear(green, await Shelf.ColourAsync(encoded, second: 0, x: 20), 3);
        var pixel = PathOf($"pixel-{height}");
        await FfmpegTool.RunAsync("-i", Write($"poster-{height}.jpg", previews!.Poster), "-vf format=rgb24,crop=1:1 -f rawvideo", pixel);
        AssertNear(green, [.. (await File.ReadAllBytesAsync(pixel)).Select(level => (int)level)], 5);
    }

    [Fact]
    public async Task Wide_pixels_are_stated_in_a_copy_and_made_square_in_an_encode()
    {
        var source = await MakeAsync("anamorphic.mp4", Picture(0.4, "360x288"), "-vf setsar=64/45", H264);

        var copied = Timeline.Whole(await Shelf.IngestAsync(source));
        var encoded = await Shelf.IngestAsync(source, spec => spec with { Renditions = [new() { Height = 144 }] });

        Assert.Contains("RESOLUTION=512x288", Shelf.Text(copied, "master.m3u8"));
        Assert.Contains("par=\"16:9\"", Shelf.Text(copied, "manifest.mpd"));
        Assert.Contains("sar=\"64:45\"", Shelf.Text(copied, "manifest.mpd"));
        Assert.Contains("RESOLUTION=256x144", Shelf.Text(Timeline.Whole(encoded), "master.m3u8"));
    }

    [Fact]
    public async Task A_turned_picture_is_stated_upright_and_its_short_side_counts_for_renditions()
    {
        // No option turns a picture in every version of ffmpeg, so the first two rows of the track's matrix are written here.
        var bytes = await File.ReadAllBytesAsync(await MakeAsync("lying.mp4", Picture(0.4, "320x180"), H264));
        Convert.FromHexString("00000000FFFF000000000000" + "000100000000000000000000").CopyTo(bytes, bytes.AsSpan().IndexOf("tkhd"u8) + 44);
        var source = Write("turned.mp4", bytes);

        var copied = Timeline.Whole(await Shelf.IngestAsync(source));
        var encoded = await Shelf.IngestAsync(source, spec => spec with
        {
            Renditions = [new() { Height = 1080 }, new() { Height = 720 }, new() { Height = 180 }, new() { Height = 90 }],
        });

        Assert.Contains("RESOLUTION=180x320", Shelf.Text(copied, "master.m3u8"));
        Assert.Equal([(180, 320), (90, 160)], encoded.Strands.Select(strand => (strand.Width, strand.Height)));
    }

    private static void AssertNear(int[] expected, int[] actual, int within) =>
        Assert.True(expected.Zip(actual).Count(pair => Math.Abs(pair.First - pair.Second) <= within) == 3, string.Join(", ", actual));
}
