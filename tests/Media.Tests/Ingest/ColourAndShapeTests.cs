using Rondo.Core.Streams;
using Rondo.Media.Tests.Support;
using Rondo.Packaging.Mp4;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Ingest;

public sealed class ColourAndShapeTests
{
    /// <summary>An orange of ordinary brightness, carried in HDR.</summary>
    private static Task<string> HdrAsync() => MakeAsync(
        "hdr.mp4",
        "-f lavfi -i color=0x805020:s=160x96:d=0.4,format=gbrp",
        "-vf zscale=tin=bt709:pin=bt709:t=smpte2084:p=bt2020:m=bt2020nc:r=tv:npl=203,format=yuv420p10le",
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
        var source = await MakeAsync(
            "turned.mp4", "-i", await MakeAsync("lying.mp4", Picture(0.4, "320x180"), H264), "-c copy -metadata:s:v rotate=90");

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
