using Rondo.Core.Ropes;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Media.Tests.Support;
using Rondo.Testing.Media;
using static System.TimeSpan;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Playlists;

/// <summary>Clips, trick play and ropes, as ffmpeg decodes them.</summary>
public sealed class RetimingTests
{
    private static readonly Lazy<Task<(Title Title, Decoded Source)>> Film = new(async () =>
    {
        var path = await OfKindAsync("h264-aac.mp4");
        return (await Shelf.IngestAsync(path), await Decoded.OfAsync(path));
    });

    [Theory]
    [InlineData("master.m3u8")]
    [InlineData("manifest.mpd")]
    public async Task A_clip_runs_from_a_keyframe_to_its_end_with_the_sound_in_step(string entry)
    {
        var (title, source) = await Film.Value;

        var clip = await Shelf.PlayAsync(
            Timeline.Whole(title).For(new(FromSeconds(4.5), FromSeconds(7.3)), _ => new(4, 1)), entry);

        Assert.Equal(source.Hashes.Take(100..182), clip.Hashes.Take(82));
        Assert.InRange(clip.Frames.Count, 82, 85);
        Assert.Equal(clip.Frames[0].Time, clip.SoundStart, tolerance: 0.022);
        Assert.Equal(3.28, clip.SoundSeconds, tolerance: 0.05);
        Assert.Equal(0, clip.SoundLag(source, sourceFrame: 100), tolerance: 0.001);
    }

    [Theory]
    [InlineData(2, "master.m3u8", new[] { 0, 2, 4 })]
    [InlineData(-2, "manifest.mpd", new[] { 3, 1 })]
    public async Task Trick_play_shows_whole_chunks_on_an_unbroken_timeline(int speed, string entry, int[] chunks)
    {
        var (title, source) = await Film.Value;

        var skim = await Shelf.PlayAsync(Timeline.Whole(title).For(new(Speed: speed), _ => new(4, 1)), entry);

        Assert.Equal(chunks.SelectMany(chunk => source.Hashes.Skip(chunk * 50).Take(50)), skim.Hashes);
        Assert.All(
            skim.Frames.Zip(skim.Frames.Skip(1)),
            pair => Assert.Equal(0.04, pair.Second.Time - pair.First.Time, tolerance: 1e-4));
    }

    [Fact]
    public async Task Open_groups_of_pictures_rewind_with_only_true_frames()
    {
        var path = await OfKindAsync("hevc-open-gop.mov");
        var source = (await Decoded.OfAsync(path)).Hashes.ToList();

        var rewind = await Shelf.PlayAsync(Timeline.Whole(await Shelf.IngestAsync(path)).For(new(Speed: -1), _ => new(3, 1)));

        Assert.Equal("", rewind.Errors);
        Assert.InRange(rewind.Frames.Count, 115, 125);
        Assert.All(rewind.Hashes, hash => Assert.Contains(hash, source));
        Assert.Equal(rewind.Frames.OrderBy(frame => frame.Time), rewind.Frames);
    }

    [Fact]
    public async Task A_rope_cuts_between_keyframes_exactly_and_keeps_each_part_in_step()
    {
        var (film, source) = await Film.Value;
        var introPath = await MakeAsync("intro.mp4", Picture(2), Sound(2), "-vf negate -c:v libx264 -profile:v baseline -c:a aac");
        var intro = await Shelf.IngestAsync(introPath);

        var rope = await Shelf.PlayAsync(
            Compose([intro, film], new("0"), new("1") { Start = FromSeconds(4.7), End = FromSeconds(8) }));

        // The frames from the keyframe up to the cut are decoded too, within the first millisecond.
        var join = rope.Frames[0].Time + intro.Duration.TotalSeconds;
        var after = rope.Frames.Where(frame => frame.Time > join + 0.001).ToList();
        Assert.Equal((await Decoded.OfAsync(introPath)).Hashes, rope.Hashes.Take(50));
        Assert.Equal(source.Hashes.Take(117..200), after.Select(frame => frame.Hash).Take(83));
        Assert.Equal(0, rope.SoundLag(source, rope.Frames.Count - after.Count, sourceFrame: 117), tolerance: 0.022);
        Assert.Equal("", rope.Errors);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(6)]
    public async Task A_dub_is_surrounded_by_silence_that_decodes(int channels)
    {
        var (film, _) = await Film.Value;
        var dub = await Shelf.IngestAsync(await MakeAsync($"dub{channels}.m4a", Sound(2, 44_100), $"-c:a aac -ac {channels}"));

        var heard = await Shelf.PlayAsync(
            Compose([film, dub], new("0"), new("1") { Offset = FromSeconds(3.3), Language = "fr" }), soundTrack: 1);

        Assert.Equal("", heard.Errors);
        Assert.Equal(film.Duration.TotalSeconds, heard.SoundSeconds, tolerance: 0.05);
        Assert.Equal((0, 0), (heard.Loudness(0, 3.25), heard.Loudness(5.45, 8.9)));
        Assert.All([heard.Loudness(3.35, 3.45), heard.Loudness(5.15, 5.25)], level => Assert.InRange(level, 0.01, 2));
    }

    [Fact]
    public async Task Sound_that_starts_late_and_ends_early_is_padded_to_the_picture()
    {
        var path = await MakeAsync("short-sound.mkv", Picture(6), "-itsoffset 1.5", Sound(3), H264, "-c:a aac");

        var source = await Decoded.OfAsync(path);
        var served = await Shelf.PlayAsync(Timeline.Whole(await Shelf.IngestAsync(path)));

        Assert.Equal(6, served.SoundSeconds, tolerance: 0.05);
        Assert.Equal(0, served.SoundLag(source), tolerance: 0.022);
    }

    private static Timeline Compose(Title[] titles, params RopePart[] parts) =>
        Rope.Flatten("rope", name => name == "rope" ? parts : null, name => titles[name[0] - '0']).ToTimeline();
}
