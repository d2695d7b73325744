using System.Runtime.InteropServices;
using Rondo.Core.Streams;
using Rondo.Media.Tests.Support;
using Rondo.Testing.Media;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Ingest;

public sealed class DownmixTests
{
    private const string Loud = "0.6*sin(2*PI*440*t)";

    [Theory]
    [InlineData("5.1(side)", "ac3")]
    [InlineData("quad", "pcm_s24le")]
    [InlineData("7.1", "pcm_f32le")]
    public async Task A_loud_mix_of_many_channels_does_not_clip(string layout, string codec)
    {
        var source = await MakeAsync($"loud-{codec}.mov", $"-f lavfi -i aevalsrc={Loud}:c={layout}:s=48000:d=1 -c:a {codec}");

        Assert.InRange(await PeakAsync(source), 0.6, 1);
    }

    [Fact]
    public async Task Nor_does_surround_sound_that_follows_stereo()
    {
        static Task<string> PartAsync(string layout, int at) => MakeAsync(
            $"loud-{at}.ts", $"-f lavfi -i aevalsrc={Loud}:c={layout}:s=48000:d=8 -c:a aac -output_ts_offset {at}");

        var stereo = await File.ReadAllBytesAsync(await PartAsync("stereo", 1));
        var surround = await File.ReadAllBytesAsync(await PartAsync("5.1", 9));

        Assert.InRange(await PeakAsync(Write("then-loud.ts", [.. stereo, .. surround])), 0.6, 1);
    }

    [Fact]
    public async Task Speech_keeps_its_level()
    {
        var source = await MakeAsync(
            "speech.mkv", "-f lavfi -i aevalsrc=0|0|0.5*sin(2*PI*440*t)|0|0|0:c=5.1(side):s=48000:d=1 -c:a ac3 -center_mixlev 0.707");

        // The centre goes to both sides at half its power.
        Assert.Equal(0.5 * Math.Sqrt(0.5), await PeakAsync(source), tolerance: 0.03);
    }

    [Fact]
    public async Task The_mix_stays_in_step_with_the_picture()
    {
        var source = await MakeAsync("in-step.mkv", Picture(3), Sound(3), H264, "-c:a ac3 -ac 6");

        var served = await Shelf.PlayAsync(Timeline.Whole(await Shelf.IngestAsync(source)));

        Assert.InRange(served.SoundLag(await Decoded.OfAsync(source)), -0.002, 0.002);
    }

    /// <summary>The loudest sample of the first sound, where 1 is full scale.</summary>
    private static async Task<double> PeakAsync(string source)
    {
        await using var server = await Shelf.ServeAsync(Timeline.Whole(await Shelf.IngestAsync(source)));
        var samples = PathOf(Path.GetRandomFileName());
        await FfmpegTool.RunAsync($"-i {server.Url}/s/audio0/index.m3u8 -f f32le", samples);
        return MemoryMarshal.Cast<byte, float>(await File.ReadAllBytesAsync(samples)).ToArray().Max(Math.Abs);
    }
}
