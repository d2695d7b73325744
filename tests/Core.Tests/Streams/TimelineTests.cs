using CsCheck;
using Rondo.Core.Layout;
using Rondo.Core.Streams;
using Rondo.Core.Tests.Titles;
using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Streams;

public sealed class TimelineTests
{
    private static readonly Title Film = SampleTitles.Make("film", 600, [4_000_000, 500_000, 2_000_000], ["en", "fr"], ["en"]);

    [Fact]
    public void A_clip_cuts_every_track_at_the_same_moments_and_retimes_nothing() =>
        Gen.Select(Gen.Double[0, 590], Gen.Double[0.1, 9]).ForAll(
            sample =>
            {
                var (start, length) = sample;
                var clip = Play(new(TimeSpan.FromSeconds(start), TimeSpan.FromSeconds(start + length)));

                Assert.InRange(start - clip.From.TotalSeconds, -1e-6, 2.03);
                Assert.Equal(Film.Strands.Count, clip.Tracks.Count);
                Assert.All(clip.Tracks, track =>
                {
                    Assert.InRange(track.Segments[0].Start.TotalSeconds, 0, clip.From > TimeSpan.Zero ? 0.002 : 0.022);
                    Assert.Equal(start + length, (clip.From + track.Segments[^1].End).TotalSeconds, tolerance: 0.003);
                    Assert.All(track.Segments, s => Assert.Equal(clip.Origin + s.Start, s.Strand.ToTime(s.Chunk.Start) + s.Skip));
                });
                Assert.Equal(TimeSpan.Zero, clip.Tracks[0].Segments[0].Skip);
            });

    [Fact]
    public void Every_speed_visits_each_node_once_in_each_group_of_reads() =>
        Gen.Select(Gen.Int[1, 9], Gen.Int[0, 8], Gen.Int[2, 32], Gen.Bool, Gen.Int[30, 570]).ForAll(
            sample =>
            {
                var (nodes, stagger, asked, rewind, start) = sample;
                var layout = new StaggeredLayout(nodes, stagger);
                var speed = rewind ? -asked : asked;
                var skim = Play(new(TimeSpan.FromSeconds(start), Speed: speed), layout);
                var chunks = skim.Tracks[0].Segments.Select(segment => segment.Index).ToArray();

                Assert.Equal(layout.SafeSpeeds().Min(safe => Math.Abs(safe - asked)), Math.Abs(skim.Speed - speed));
                Assert.InRange(chunks[0], (start / 2) - nodes, (start / 2) + nodes);
                Assert.All(chunks.Zip(chunks.Skip(1)), pair => Assert.Equal(skim.Speed, pair.Second - pair.First));
                Assert.InRange(rewind ? chunks[^1] : 299 - chunks[^1], 0, Math.Abs(skim.Speed) - 1);
                if (skim.Speed != 1)
                {
                    Assert.All(chunks.Chunk(nodes), group => Assert.Distinct(group.Select(layout.NodeOf)));
                    Assert.All(skim.Tracks, track => Assert.Equal(StrandKind.Video, track.Kind));
                    Assert.Equal(TimeSpan.FromSeconds(2 * chunks.Length), skim.Duration);
                }
            },
            count: 300);

    [Fact]
    public void A_title_shorter_than_a_cycle_still_rewinds()
    {
        var rewind = Timeline.Whole(SampleTitles.Make("short", 6)).For(new(Speed: -1), _ => new(8, 1));

        Assert.Equal([2, 1, 0], rewind.Tracks[0].Segments.Select(segment => segment.Index));
    }

    [Theory]
    [InlineData(9_000_000, new[] { 0, 1, 2 })]
    [InlineData(2_500_000, new[] { 1, 2 })]
    [InlineData(2_050_000, new[] { 1 })]
    [InlineData(1, new[] { 1 })]
    public void A_bit_rate_cap_counts_the_sound_and_keeps_the_lowest_rendition(long most, int[] strands) =>
        Assert.Equal(strands, Play(new(MaxBitrate: most)).TracksOf(StrandKind.Video).Select(track => track.Segments[0].Strand.Id));

    [Theory]
    [InlineData("ten", null, null, null, "start must be a number of seconds")]
    [InlineData("-1", null, null, null, "start must be")]
    [InlineData("NaN", null, null, null, "start must be")]
    [InlineData(null, "1e300", null, null, "end must be")]
    [InlineData("700", null, null, null, "start (700 s) is not before the end of the object, which lasts 600.021 s")]
    [InlineData("20", "10", null, null, "end (10 s) must be after start (20 s)")]
    [InlineData(null, null, "0", null, "speed must be a number from 1 to 32")]
    [InlineData(null, null, "-33", null, "speed must be")]
    [InlineData("0", null, "-2", null, "nothing to rewind")]
    [InlineData(null, null, null, "0", "maxBitrate must be")]
    public void A_bad_request_names_its_fault(string? start, string? end, string? speed, string? maxBitrate, string fault) =>
        Assert.Contains(
            fault, Assert.Throws<PlaybackException>(() => Play(PlaybackRequest.Parse(start, end, speed, maxBitrate))).Message);

    [Fact]
    public void Sound_alone_has_no_trick_play()
    {
        var radio = Timeline.Whole(SampleTitles.Make("radio", 60, videoRates: []));

        Assert.Contains("only sound", Assert.Throws<PlaybackException>(() => radio.For(new(Speed: 2), _ => new(4, 1))).Message);
    }

    private static Timeline Play(PlaybackRequest request, StaggeredLayout? layout = null) =>
        Timeline.Whole(Film).For(request, _ => layout ?? new(4, 1));
}
