using Rondo.Core.Viewers;

namespace Rondo.Core.Tests.Viewers;

public sealed class PaceTests
{
    private const int ChunkSeconds = 2;
    private const int Chunks = 300;

    [Fact]
    public void Any_players_speed_is_found_and_it_is_then_never_taken_to_have_more_in_hand_than_it_has()
    {
        double[] speeds = [0.5, 1, 1.25, 1.5, 1.75, 2];
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var speed = speeds[random.Next(speeds.Length)];
            var buffer = random.Next(8, 121);

            // Half of the players fetch in bursts.
            var refillsAt = random.Next(2) == 0 ? buffer : buffer / 2.0;
            var pace = new Pace();
            pace.Begin(TimeSpan.Zero, booked: 1, playingAt: null);
            var now = 0.0;
            for (var position = 0; position < Chunks; position++)
            {
                var start = position * ChunkSeconds;
                if (start - (now * speed) > buffer)
                {
                    now = ((start - refillsAt) / speed) + (0.1 * random.NextDouble());
                }

                Ask(pace, position, now);
                var playhead = pace.UndeclaredRate is null ? double.MaxValue : pace.PlayheadAt(TimeSpan.FromSeconds(now)).TotalSeconds;
                Assert.True(now * speed < playhead + 1, $"Seed {seed}: at {now * speed:0.0} s, but taken to be at {playhead:0.0}.");
                now += 0.1 * random.NextDouble();
                pace.NoteAnswer(TimeSpan.FromSeconds(now));
            }

            Assert.Equal((seed, Math.Max(1, speed)), (seed, pace.UndeclaredRate));
        }
    }

    [Fact]
    public void A_player_that_fills_its_buffer_and_waits_for_its_sound_in_between_has_no_speed()
    {
        var pace = new Pace();
        for (var position = 0; position < Chunks; position++)
        {
            Ask(pace, position, now: position);
            pace.NoteRequest(default, TimeSpan.FromSeconds(position));
            pace.NoteAnswer(TimeSpan.FromSeconds(position + 0.1));
            pace.NoteAnswer(TimeSpan.FromSeconds(position + 0.99));
        }

        Assert.Null(pace.UndeclaredRate);
    }

    [Fact]
    public void The_time_that_another_node_takes_to_send_a_chunk_is_no_rest()
    {
        var pace = new Pace();
        for (var position = 0; position < Chunks; position++)
        {
            var now = TimeSpan.FromSeconds(position * ChunkSeconds / 1.5);
            pace.NoteRequest(default, now, idle: TimeSpan.Zero);
            pace.NotePosition(position, TimeSpan.FromSeconds(position * ChunkSeconds), buffer: null, now);
            pace.NoteAnswer(now);
        }

        Assert.Null(pace.UndeclaredRate);
    }

    private static void Ask(Pace pace, int position, double now)
    {
        pace.NoteRequest(default, TimeSpan.FromSeconds(now));
        pace.NotePosition(position, TimeSpan.FromSeconds(position * ChunkSeconds), buffer: null, TimeSpan.FromSeconds(now));
    }
}
