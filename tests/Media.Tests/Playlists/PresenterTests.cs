using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Rondo.Core.Streams;
using Rondo.Media.Tests.Support;
using Rondo.Packaging.Playlists;
using Rondo.Testing.Media;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Playlists;

public sealed partial class PresenterTests
{
    private const string AwkwardName = "Dir\"s <cut> & \n#EXT-X-ENDLIST";

    private static readonly Lazy<Task<Timeline>> Film = new(async () =>
    {
        var cues = Write("a.srt", "00:00:01,000 --> 00:00:04,500\nHi"u8);
        var title = await Shelf.IngestAsync(
            await OfKindAsync("h264-ac3-two-sounds.mkv"),
            spec => spec with { Subtitles = [new() { Source = new() { Path = cues }, Language = "pt-BR", Name = AwkwardName }] });
        return Timeline.Whole(title);
    });

    [Fact]
    public async Task Every_audio_group_offers_every_sound_and_names_are_escaped()
    {
        var lines = Shelf.Text(await Film.Value, "master.m3u8").Split('\n');

        Assert.Equal(
            [
                "AUDIO aac Audio  s/audio1/index.m3u8", "AUDIO aac Deutsch de s/audio3/index.m3u8",
                "AUDIO ac-3 Audio  s/audio2/index.m3u8", "AUDIO ac-3 Deutsch de s/audio3/index.m3u8",
                "SUBTITLES subtitles Dir's <cut> &  #EXT-X-ENDLIST pt-BR s/text4/index.m3u8",
            ],
            Tags(lines, "MEDIA").Select(
                tag => $"{tag["TYPE"]} {tag["GROUP-ID"]} {tag["NAME"]} {tag.GetValueOrDefault("LANGUAGE")} {tag["URI"]}"));
        Assert.Equal(
            ["avc1.4d400b,mp4a.40.2", "avc1.4d400b,ac-3,mp4a.40.2"], Tags(lines, "STREAM-INF").Select(tag => tag["CODECS"]));
        var manifest = XDocument.Parse(Shelf.Text(await Film.Value, "manifest.mpd"));
        Assert.Equal(
            AwkwardName.Replace('\n', ' '), manifest.Descendants().Last(element => element.Name.LocalName == "Label").Value);
    }

    [Fact]
    public async Task Bandwidth_and_target_duration_are_measured_from_the_segments_served()
    {
        var source = await MakeAsync("uneven.mp4", Picture(9), H264, "-g 1000 -sc_threshold 0 -force_key_frames 0,2,5.6,7.6");
        var timeline = Timeline.Whole(await Shelf.IngestAsync(source));

        var lines = Shelf.Text(timeline, "s/video0/index.m3u8").Split('\n');

        var seconds = lines
            .Where(line => line.StartsWith("#EXTINF:", StringComparison.Ordinal))
            .Select(line => Number(line[8..^1]))
            .ToArray();
        var bits = lines
            .Where(line => line is [not '#', ..])
            .Select(file => 8.0 * Shelf.Get(timeline, $"s/video0/{file}")!.Length)
            .ToArray();
        Assert.Equal([2, 3.6, 2, 1.4], seconds);
        Assert.Contains("#EXT-X-TARGETDURATION:4", lines);
        var variant = Tags(Shelf.Text(timeline, "master.m3u8").Split('\n'), "STREAM-INF").Single();
        Range[] runsOfTwoToSixSeconds = [0..1, 0..2, 1..2, 1..3, 2..3, 2..4];
        Assert.Equal(
            runsOfTwoToSixSeconds.Max(run => bits[run].Sum() / seconds[run].Sum()), Number(variant["BANDWIDTH"]), tolerance: 1);
        Assert.Equal(bits.Sum() / 9, Number(variant["AVERAGE-BANDWIDTH"]), tolerance: 1);
    }

    [Fact]
    public async Task A_plain_segment_is_the_stored_chunk_itself()
    {
        var timeline = await Film.Value;
        var served = Assert.IsType<ServedSegment>(Presenter.Resolve(timeline, "video0/1.m4s", Presentation.Clear));
        ReadOnlyMemory<byte> stored = Shelf.Stored(served.Track.Segments[1]);
        SegmentBody.Of(served, stored, Presentation.Clear).Dispose();

        var before = GC.GetAllocatedBytesForCurrentThread();
        using var body = SegmentBody.Of(served, stored, Presentation.Clear);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(new BodyPiece(default, stored), Assert.Single(body.Pieces()));
    }

    [Fact]
    public async Task Paths_that_no_playlist_lists_are_nothing()
    {
        var timeline = await Film.Value;
        string[] paths =
        [
            "", "key", "video0", "video0/", "video0/3.m4s", "video0/-1.m4s", "video0/01.m4s", "video0/.m4s", "video0/0.vtt",
            "video9/0.m4s", "video0/99999999999.m4s", "video0/../video0/0.m4s", "audio1/iframes.m3u8", "audio1/iframe-0.m4s",
            "text4/init-0.mp4", "video0/init-.mp4",
        ];

        Assert.All(paths, path => Assert.Null(Presenter.Resolve(timeline, path, Presentation.Clear)));
    }

    [Fact]
    public async Task An_encrypted_stream_plays_as_HLS_and_refuses_DASH()
    {
        var timeline = await Film.Value;
        var options = new Presentation("0123456789abcdef"u8.ToArray());

        var clear = await Shelf.PlayAsync(timeline);
        var decrypted = await Shelf.PlayAsync(timeline, options: options);

        Assert.Equal(125, decrypted.Frames.Count);
        Assert.Equal(clear.Frames, decrypted.Frames);
        Assert.Equal(clear.Sound, decrypted.Sound);
        Assert.Equal(-1, Shelf.Get(timeline, "s/video0/0.m4s", options).AsSpan().IndexOf("moof"u8));
        Assert.Contains("only HLS", Assert.Throws<PlaybackException>(() => Shelf.Get(timeline, "manifest.mpd", options)).Message);
    }

    [Fact]
    public async Task The_I_frame_playlist_gives_the_first_picture_of_each_chunk()
    {
        var timeline = await Film.Value;
        await using var server = await Shelf.ServeAsync(timeline);
        var playlist = Tags(Shelf.Text(timeline, "master.m3u8").Split('\n'), "I-FRAME-STREAM-INF").Single()["URI"];

        var keyframes = await Decoded.OfAsync($"{server.Url}/{playlist}", sound: false);

        Assert.Contains("#EXT-X-I-FRAMES-ONLY", Shelf.Text(timeline, playlist));
        Assert.Equal((await Shelf.PlayAsync(timeline)).Frames.Where((_, index) => index % 50 == 0), keyframes.Frames);
    }

    [Fact]
    public async Task A_clip_moves_and_trims_its_subtitles()
    {
        var film = await Film.Value;
        var clip = film.For(new(TimeSpan.FromSeconds(2.5), TimeSpan.FromSeconds(4)), _ => new(4, 1));

        var cue = Assert.Single(Rondo.Packaging.Subtitles.CueReader.Read(Shelf.Text(clip, "s/text4/0.vtt")));

        Assert.Equal((TimeSpan.Zero, "Hi"), (cue.Start, cue.Text));
        Assert.Equal(clip.Duration.TotalSeconds, cue.End.TotalSeconds, tolerance: 0.002);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static IEnumerable<Dictionary<string, string>> Tags(string[] lines, string name) => lines
        .Where(line => line.StartsWith($"#EXT-X-{name}:", StringComparison.Ordinal))
        .Select(line => Attributes().Matches(line).ToDictionary(
            match => match.Groups[1].Value, match => match.Groups[2].Value.Trim('"')));

    [GeneratedRegex("[:,]([A-Z-]+)=(\"[^\"]*\"|[^,]*)")]
    private static partial Regex Attributes();
}
