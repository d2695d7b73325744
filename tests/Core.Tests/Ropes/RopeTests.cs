using CsCheck;
using Rondo.Core.Ropes;
using Rondo.Core.Streams;
using Rondo.Core.Tests.Titles;
using Rondo.Core.Titles;
using static System.TimeSpan;

namespace Rondo.Core.Tests.Ropes;

public sealed class RopeTests
{
    private static readonly Title[] Titles =
    [
        SampleTitles.Make("intro", 5),
        SampleTitles.Make("lecture", 60, [500_000, 2_000_000], ["en", "de"], ["en"]),
        SampleTitles.Make("dub", 50, videoRates: []),
        SampleTitles.Make("silent", 20, sounds: []),
    ];

    private readonly Dictionary<string, RopePart[]> _ropes = [];

    [Fact]
    public void An_intro_plays_before_every_rendition_and_language_of_a_lecture()
    {
        var timeline = Flatten(new("intro"), new("lecture")).ToTimeline();

        Assert.Equal(65.04, timeline.Duration.TotalSeconds, tolerance: 0.01);
        Assert.Equal(["", "", "en", "de", "en"], timeline.Tracks.Select(track => track.Language));
        Assert.Equal(
            ["intro/0", "intro/0", "intro/1", "intro/1", null], timeline.Tracks.Select(track => Playing(track, FromSeconds(2))));
        Assert.Equal(
            Enumerable.Range(0, 5).Select(id => $"lecture/{id}"),
            timeline.Tracks.Select(track => Playing(track, FromSeconds(6))));
    }

    [Fact]
    public void A_dub_is_a_further_language_that_is_silent_outside_its_interval()
    {
        var timeline = Flatten(
            new("lecture") { OnlyLanguage = "en" }, new("dub") { Offset = FromSeconds(3.5), Language = "fr" }).ToTimeline();
        var sounds = timeline.TracksOf(StrandKind.Audio).ToArray();

        Assert.Equal(["en", "fr"], sounds.Select(track => track.Language));
        Assert.Equal(
            [null, "dub/0", "dub/0", null], new[] { 3.4, 3.6, 53.4, 53.7 }.Select(at => Playing(sounds[1], FromSeconds(at))));
        Assert.All(timeline.Tracks.SelectMany(track => track.Segments), segment => Assert.Equal(0, segment.Period));
    }

    [Fact]
    public void A_nested_rope_is_cut_like_any_object()
    {
        _ropes["inner"] = [new("intro"), new("lecture") { Start = FromSeconds(30) }];

        var rope = Flatten(new RopePart("inner") { Start = FromSeconds(4), End = FromSeconds(10), Kinds = [StrandKind.Video] });

        Assert.Equal(FromSeconds(6), rope.Duration);
        Assert.Equal([-4, -28.98], rope.Pieces.Select(piece => Math.Round(piece.Zero.TotalSeconds, 2)));
        Assert.Equal(["inner", "intro", "lecture"], Rope.Uses("rope", _ropes.GetValueOrDefault).Order());
    }

    [Fact]
    public void Any_arrangement_gives_gapless_tracks_that_change_period_together_and_show_the_latest_part()
    {
        var part = Gen.Select(Gen.Int[0, 3], Gen.Int[0, 40], Gen.Int[1, 300], Gen.Int[-400, 400], (title, start, length, offset) =>
            new RopePart(Titles[title].Id.Name)
            {
                Start = FromMilliseconds(start * 97),
                End = FromMilliseconds((start * 97) + 100 + (length * 71)),
                Offset = offset < 0 ? null : FromMilliseconds(offset * 53),
            });
        part.Array[1, 7].ForAll(
            parts =>
            {
                var rope = Flatten(parts);
                var timeline = rope.ToTimeline();
                var edges = timeline.Tracks[0].Segments
                    .DistinctBy(segment => segment.Period)
                    .Select(segment => segment.Start)
                    .ToArray();
                foreach (var track in timeline.Tracks)
                {
                    Assert.Equal(
                        track.Segments.Select(s => s.Start).Append(rope.Duration),
                        track.Segments.Select(s => s.End).Prepend(Zero));
                    Assert.All(track.Segments, segment => Assert.True(segment.Duration > Zero));
                    var periods = track.Segments.GroupBy(segment => segment.Period).ToArray();
                    Assert.Equal(edges, periods.Select(period => period.First().Start));
                    Assert.All(periods, period => Assert.Single(period.Select(segment => segment.Strand).Distinct()));
                    Assert.All(periods, period => Assert.True(track.Kind != StrandKind.Text || period.Count() == 1));
                }

                ShowsTheLatestPart(rope, timeline);
            },
            count: 1500);
    }

    [Fact]
    public void A_rope_is_skimmed_part_by_part_at_a_speed_safe_for_all()
    {
        var whole = Flatten(new("silent"), new("lecture") { Start = FromSeconds(11) }).ToTimeline();

        var skim = whole.For(new(Speed: 3), title => title.Id.Name == "silent" ? new(3, 0) : new(6, 1));

        Assert.Equal(2, skim.Speed);
        Assert.Equal([0, 2, 4, 6, 8, 6, 8, 10], skim.Tracks[0].Segments.Take(8).Select(segment => segment.Index));
        Assert.Equal([0, 1], skim.Tracks[0].Segments.Select(segment => segment.Period).Distinct());
    }

    [Fact]
    public void A_cycle_is_named_even_while_a_part_is_missing()
    {
        _ropes["other"] = [new("rope")];

        var error = Assert.Throws<RopeException>(() => Flatten(new("absent"), new("other")));

        Assert.Equal((RopeException.Cycle, "ropes form a cycle: rope -> other -> rope"), (error.Reason, error.Message));
        Assert.Equal(["absent", "other", "rope"], Rope.Uses("rope", _ropes.GetValueOrDefault).Order());
    }

    [Fact]
    public void A_part_that_cannot_play_is_named()
    {
        string Fault(RopePart part) => Assert.Throws<RopeException>(() => Flatten(new("intro"), part)).Message;

        Assert.Equal("its part absent does not exist or is not Ready", Fault(new("absent")));
        Assert.Equal("part 2 of rope (dub) has no Video strand", Fault(new("dub") { Kinds = [StrandKind.Video] }));
        Assert.Equal("part 2 of rope (lecture) has nothing to play in ja", Fault(new("lecture") { OnlyLanguage = "ja" }));
        Assert.Contains("starts at 9 s, but the object lasts 5.021 s", Fault(new("intro") { Start = FromSeconds(9) }));
        Assert.Contains(
            "must end at least 0.1 s after its start", Fault(new("intro") { Start = FromSeconds(3), End = FromSeconds(2) }));
        Assert.Contains("48 hours", Fault(new("intro") { Offset = FromHours(48) }));
    }

    [Theory]
    [InlineData(7, 200, "strand intervals")]
    [InlineData(9, 1, "nested more than 8 deep")]
    public void Ropes_that_multiply_or_nest_without_bound_are_refused(int levels, int parts, string fault)
    {
        for (var level = 0; level < levels; level++)
        {
            _ropes[$"level{level}"] =
                [.. Enumerable.Repeat(new RopePart(level == levels - 1 ? "intro" : $"level{level + 1}"), parts)];
        }

        Assert.Contains(fault, Assert.Throws<RopeException>(() => Flatten(new RopePart("level0"))).Message);
    }

    private static void ShowsTheLatestPart(Rope rope, Timeline timeline)
    {
        var pictures = rope.Pieces.Where(piece => piece.Kind == StrandKind.Video).ToArray();
        for (var at = Zero; at < rope.Duration && pictures.Length > 0; at += FromMilliseconds(331))
        {
            if (!pictures.Any(
                piece => (piece.Start - at).Duration() < FromSeconds(0.2) || (piece.End - at).Duration() < FromSeconds(0.2)))
            {
                var expected = pictures.LastOrDefault(piece => piece.Start <= at && at < piece.End);
                var segment = timeline.Tracks[0].Segments.First(segment => segment.End > at);
                Assert.Equal(expected is null ? null : $"{expected.Title.Id.Name}/0", Playing(timeline.Tracks[0], at));
                Assert.True(expected is null || at - expected.Zero == MediaTime(segment, at) - segment.Title.Origin);
            }
        }
    }

    private static TimeSpan MediaTime(Segment segment, TimeSpan at) =>
        segment.Strand.ToTime(segment.Chunk.Start) + segment.Skip + at - segment.Start;

    private static string? Playing(Track track, TimeSpan at)
    {
        var segment = track.Segments.First(segment => segment.End > at);

        // A chunk's first or last frame may stand in for a remnant of its neighbour.
        var into = (segment.Skip + at - segment.Start).TotalSeconds;
        var length = (segment.Skip + segment.Duration + segment.Cut).TotalSeconds;
        return segment.Skip.TotalSeconds < length && into > -0.05 && into < length + 0.05
            ? $"{segment.Title.Id.Name}/{segment.Strand.Id}"
            : null;
    }

    private Rope Flatten(params RopePart[] parts)
    {
        _ropes["rope"] = parts;
        return Rope.Flatten("rope", _ropes.GetValueOrDefault, name => Array.Find(Titles, title => title.Id.Name == name));
    }
}
