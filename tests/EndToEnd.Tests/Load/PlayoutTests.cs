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
        playout.Add(0, 10 * Second, last: false, 1 * Second);
        playout.Add(1, 2 * Second, last: false, 3 * Second);
        playout.Add(1, 2 * Second, last: false, 5 * Second);
        Assert.Equal((3 * Second, TimeSpan.Zero), (playout.StartedAt, playout.Stalled));

        playout.Add(1, 2 * Second, last: false, 8.5 * Second);

        Assert.Equal((1.5 * Second, 6 * Second), (playout.Stalled, playout.Ahead(0, 8.5 * Second)));
    }

    [Fact]
    public void The_end_of_a_track_is_no_stall()
    {
        var playout = new Playout(tracks: 1);
        playout.Add(0, 2 * Second, last: true, TimeSpan.Zero);

        playout.Ahead(0, 60 * Second);

        Assert.Equal(TimeSpan.Zero, playout.Stalled);
    }
}
