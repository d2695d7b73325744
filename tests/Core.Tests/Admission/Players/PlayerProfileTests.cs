using Rondo.Core.Admission.Players;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Admission.Players;

public sealed class PlayerProfileTests
{
    private const int ChunkSeconds = 2;

    private static readonly Strand Picture = new()
    {
        Id = 0,
        Kind = StrandKind.Video,
        Timescale = 1,
        Chunks = [.. Enumerable.Range(0, 150).Select(index => new Chunk(ChunkSeconds * index, ChunkSeconds, 1000, 0))],
    };

    private static readonly StrandSegments Segments = new(new(new("title", "1"), TimeSpan.Zero, [Picture]), Picture);

    [Fact]
    public void Any_players_speed_is_found_and_it_is_never_beyond_the_bound_on_its_position()
    {
        double[] speeds = [0.5, 1, 1.25, 1.5, 1.75, 2];
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var speed = speeds[random.Next(speeds.Length)];
            var buffer = random.Next(6, 61);

            // Half of the players fetch in bursts.
            var refillsAt = random.Next(2) == 0 ? buffer : buffer / 2.0;
            var profile = new PlayerProfile();
            var now = 0.0;
            foreach (var (position, segment) in Segments.Index())
            {
                if (segment.Start.TotalSeconds - (now * speed) > buffer)
                {
                    now = ((segment.Start.TotalSeconds - refillsAt) / speed) + (0.04 * random.NextDouble());
                }

                profile.NoteRequest(position, segment, default, isOpening: position == 0, TimeSpan.FromSeconds(now));
                Assert.InRange(now * speed, 0, profile.Playhead.At(TimeSpan.FromSeconds(now)).TotalSeconds + 0.25);
                now += 0.1 * random.NextDouble();
                profile.NoteAnswer(TimeSpan.FromSeconds(now));
            }

            Assert.Equal((seed, Math.Max(1, speed)), (seed, profile.MeasuredRate));
        }
    }

    [Fact]
    public void A_player_that_never_rests_has_no_speed()
    {
        var profile = new PlayerProfile();
        foreach (var (position, segment) in Segments.Index())
        {
            profile.NoteRequest(position, segment, default, isOpening: position == 0, TimeSpan.FromSeconds(position));
            profile.NoteAnswer(TimeSpan.FromSeconds(position + 0.99));
        }

        Assert.Null(profile.MeasuredRate);
    }
}
