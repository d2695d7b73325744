using Rondo.Cli.Load;

namespace Rondo.EndToEnd.Tests.Load;

/// <summary>Every claim of no stall rests on this clock.</summary>
public sealed class PlayoutTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    [Fact]
    public void Play_starts_with_both_tracks_and_stands_still_while_either_is_dry()
    {
        var playout = new Playout(tracks: 2);
        playout.Buffer(0, 10 * Second, last: false, 1 * Second);
        playout.Buffer(1, 2 * Second, last: false, 3 * Second);
        playout.Buffer(1, 4 * Second, last: false, 5 * Second);
        Assert.Equal((3 * Second, TimeSpan.Zero), (playout.StartedAt, playout.Stalled));

        playout.Buffer(1, 6 * Second, last: false, 8.5 * Second);

        Assert.Equal((1.5 * Second, 6 * Second), (playout.Stalled, playout.Ahead(0, 8.5 * Second)));
    }

    [Fact]
    public void The_end_of_a_track_is_no_stall()
    {
        var playout = new Playout(tracks: 1);
        playout.Buffer(0, 2 * Second, last: true, TimeSpan.Zero);

        playout.Ahead(0, 60 * Second);

        Assert.Equal(TimeSpan.Zero, playout.Stalled);
    }

    [Fact]
    public void At_twice_the_speed_a_buffer_lasts_half_as_long_and_a_pause_is_no_stall()
    {
        var playout = new Playout(tracks: 1, speed: 2);
        playout.Buffer(0, 8 * Second, last: false, TimeSpan.Zero);
        playout.SetPaused(true, 1 * Second);
        playout.SetPaused(false, 11 * Second);

        playout.Ahead(0, 15 * Second);

        Assert.Equal(Second, playout.Stalled);
    }

    [Fact]
    public void The_wait_after_a_seek_is_counted_apart_from_stalls()
    {
        var playout = new Playout(tracks: 1);
        playout.Buffer(0, 8 * Second, last: false, TimeSpan.Zero);
        Assert.True(playout.TrySeekInBuffer(4 * Second, resumesWith: Second, 1 * Second));
        Assert.False(playout.TrySeekInBuffer(7.5 * Second, resumesWith: Second, 2 * Second));

        playout.Seek(50 * Second, 2 * Second);
        playout.Buffer(0, 52 * Second, last: false, 9 * Second);

        Assert.Equal([TimeSpan.Zero, 7 * Second], playout.SeekDelays());
        Assert.Equal(TimeSpan.Zero, playout.Stalled);
    }
}
