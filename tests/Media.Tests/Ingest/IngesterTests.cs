using System.IO.Hashing;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Planning;
using Rondo.Ingest.Previews;
using Rondo.Media.Tests.Support;
using Rondo.Testing.Media;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Ingest;

public sealed class IngesterTests
{
    [Fact]
    public async Task The_playout_vector_describes_the_chunks_that_reached_the_sink()
    {
        var request = Shelf.Request(new() { Path = await OfKindAsync("h264-aac.mp4") });

        var title = await Shelf.IngestAsync(request);

        var sink = Shelf.SinkOf(title);
        Assert.Equal(title.Strands.Sum(strand => strand.Chunks.Count), sink.Chunks.Count);
        Assert.All(sink.Chunks, stored =>
        {
            var chunk = title.Strands[stored.Key.Strand].Chunks[stored.Key.Index];
            Assert.Equal((chunk.Length, chunk.Checksum), (stored.Value.Length, XxHash3.HashToUInt64(stored.Value)));
        });
        Assert.Equal(
            [2, 2, 2, 2, 1], title.Strands[0].Chunks.Select(chunk => title.Strands[0].ToTime(chunk.Duration).TotalSeconds));
        Assert.Equal(
            (160, 90, 25, 1), (title.Strands[0].Width, title.Strands[0].Height, title.Strands[0].FrameRate, sink.Beginnings));
        Assert.Equal(sink.Progress.Order(), sink.Progress);
        Assert.InRange(sink.Progress[^1], 0.99, 1);
        Assert.Empty(Directory.GetFileSystemEntries(request.ScratchDirectory));
    }

    [Theory]
    [InlineData("h264-aac.mp4", "avc1.4d400b mp4a.40.2")]
    [InlineData("h264-ac3-two-sounds.mkv", "avc1.4d400b mp4a.40.2* ac-3 mp4a.40.2")]
    [InlineData("hevc-open-gop.mov", "hvc1.1.6.L30.90 mp4a.40.2")]
    [InlineData("av1-aac.mp4", "av01.0.00M.08 mp4a.40.2")]
    [InlineData("vp9-opus.webm", "vp09.00.10.08 mp4a.40.2* opus")]
    [InlineData("mpeg2-mp2.ts", "avc1.640029* mp4a.40.2*")]
    [InlineData("eac3-sound-only.mp4", "mp4a.40.2* ec-3")]
    [InlineData("mp3-cover-art.mp3", "mp4a.40.2* mp4a.6B")]
    public async Task Each_track_is_copied_or_starred_as_transcoded_under_its_exact_codec_string(string kind, string codecs)
    {
        var title = await Shelf.IngestAsync(await OfKindAsync(kind));

        Assert.Equal(
            codecs,
            string.Join(' ', title.Strands.Select(strand => strand.Codec + (strand.TranscodeReason.Length > 0 ? "*" : ""))));
        Assert.Equal(!kind.Contains("open-gop", StringComparison.Ordinal), title.Strands[0].Independent);
    }

    [Fact]
    public async Task A_long_gap_between_keyframes_late_in_the_file_starts_the_ingest_over_as_a_transcode()
    {
        var source = await MakeAsync(
            "late-gap.mkv", Picture(20, "64x36"), H264, "-g 1000 -sc_threshold 0 -force_key_frames 0,2,4,6,19");

        var title = await Shelf.IngestAsync(source);

        Assert.Equal((PictureCheck.KeyframesApart, 10), (title.Strands[0].TranscodeReason, title.Strands[0].Chunks.Count));
        Assert.Equal(2, Shelf.SinkOf(title).Beginnings);
        Assert.Equal(500, (await Shelf.PlayAsync(Timeline.Whole(title))).Frames.Count);
    }

    [Theory]
    [InlineData(0.04, 25)]
    [InlineData(0.04, 60)]
    [InlineData(2, 25)]
    [InlineData(2, 60)]
    public async Task The_briefest_title_gets_a_poster(double seconds, int rate)
    {
        var title = await Shelf.IngestAsync(await MakeAsync($"brief-{seconds}-{rate}.mp4", Picture(seconds), H264, $"-r {rate}"));

        var previews = await PreviewMaker.MakeAsync(
            title, Shelf.SinkOf(title).ReadChunkAsync, PathOf("scratch"), default);

        Assert.NotEmpty(previews!.Poster);
    }

    [Fact]
    public async Task Frames_and_sound_that_an_edit_list_hides_stay_hidden()
    {
        var source = await MakeAsync("trimmed.mp4", "-ss 1.6 -i", await OfKindAsync("h264-aac.mp4"), "-t 3 -c copy");

        var title = await Shelf.IngestAsync(source);

        var original = await Decoded.OfAsync(source);
        var served = await Shelf.PlayAsync(Timeline.Whole(title));
        Assert.All(title.Strands, strand => Assert.Contains("edit list hides", strand.TranscodeReason));
        Assert.Equal(original.Frames.Count, served.Frames.Count);
        Assert.InRange(served.SoundLag(original), -0.005, 0.005);
    }

    [Fact]
    public async Task An_edit_list_that_ends_early_is_honoured_too()
    {
        var bytes = await File.ReadAllBytesAsync(await MakeAsync("silent.mp4", Picture(4), H264));
        System.Buffers.Binary.BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(bytes.AsSpan().LastIndexOf("elst"u8) + 12), 2400);

        var title = await Shelf.IngestAsync(Write("ends-early.mp4", bytes));

        Assert.Equal(PicturePlanner.Trimmed, title.Strands[0].TranscodeReason);
        Assert.Equal(2.4, title.Duration.TotalSeconds, tolerance: 0.001);
    }

    [Theory]
    [InlineData("ten-bit.mkv", "-pix_fmt yuv420p10le", "players cannot play h264 in yuv420p10le")]
    [InlineData("odd-size.mkv", "-vf scale=161:91 -pix_fmt yuv444p", "players cannot play h264 in yuv444p")]
    [InlineData("reordered.avi", "", "its container does not say when each frame shows")]
    public async Task H264_that_would_not_play_as_it_is_gets_transcoded(string name, string options, string reason)
    {
        var title = await Shelf.IngestAsync(await MakeAsync(name, Picture(1), H264, options));

        Assert.Equal(reason, title.Strands[0].TranscodeReason);
        Assert.Equal(25, (await Shelf.PlayAsync(Timeline.Whole(title))).Frames.Count);
    }

    [Fact]
    public async Task Renditions_are_cut_at_the_same_frames_and_never_enlarged()
    {
        var source = await MakeAsync("ntsc.mp4", "-f lavfi -i testsrc2=s=320x180:r=30000/1001:d=9", H264);

        var title = await Shelf.IngestAsync(source, spec => spec with
        {
            Renditions =
            [
                new() { Height = 720, Bitrate = new(300_000) }, new() { Height = 90, Bitrate = new(80_000) }, new() { Height = 64 },
            ],
        });

        Assert.Equal([(320, 180), (160, 90), (114, 64)], title.Strands.Select(strand => (strand.Width, strand.Height)));
        Assert.All(title.Strands, strand => Assert.Equal(
            [900_000, 1_080_180, 1_260_360, 1_440_540, 1_620_720], strand.Chunks.Select(chunk => chunk.Start)));
        var rates = Timeline.Whole(title).Tracks.Select(track => track.Rates().Average).ToArray();
        Assert.InRange(rates[0], 240_000, 375_000);
        Assert.InRange(rates[1], 64_000, 100_000);
    }

    [Fact]
    public async Task Tracks_keep_their_languages_and_the_default_sound_comes_first()
    {
        var cues = Write("embedded.srt", "1\n00:00:00,500 --> 00:00:01,000\nGrüße\n"u8);
        var source = await MakeAsync(
            "tracks.mkv", Picture(2), Sound(2), "-i", cues, "-map 0 -map 1 -map 1 -map 2", H264, "-c:a aac -c:s ass",
            "-metadata:s:a:0 language=fre -metadata:s:a:1 language=jpn -metadata:s:a:1 title=Original -metadata:s:s:0 language=ger",
            "-disposition:a:0 0 -disposition:a:1 default");

        var title = await Shelf.IngestAsync(source);

        Assert.Equal(
            [(StrandKind.Audio, "ja", "Original"), (StrandKind.Audio, "fr", "Français"), (StrandKind.Text, "de", "Deutsch")],
            title.Strands.Skip(1).Select(strand => (strand.Kind, strand.Language, strand.Name)));
        Assert.Contains("Grüße", Shelf.Text(Timeline.Whole(title), "s/text3/0.vtt"));
    }

    [Fact]
    public async Task A_failing_sink_stops_the_ingest_with_its_own_error_and_leaves_nothing()
    {
        var request = Shelf.Request(new() { Path = await OfKindAsync("h264-aac.mp4") });

        var error = await Assert.ThrowsAsync<IOException>(() => Ingester.RunAsync(request, new FullDisk(), CancellationToken.None));

        Assert.Equal("disk full", error.Message);
        Assert.Empty(Directory.GetFileSystemEntries(request.ScratchDirectory));
    }

    private sealed class FullDisk : IChunkSink
    {
        public ValueTask BeginAsync(long expectedBytes, IReadOnlyList<int> shared, CancellationToken cancel) => ValueTask.CompletedTask;

        public ValueTask WriteAsync(CutChunk chunk, double progress, CancellationToken cancel) =>
            throw new IOException("disk full");
    }
}
