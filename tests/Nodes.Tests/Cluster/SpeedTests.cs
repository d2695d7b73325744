using Rondo.Simulation;
using Rondo.Simulation.Viewers;

namespace Rondo.Nodes.Tests.Cluster;

public sealed class SpeedTests
{
    private static readonly TitleShape Lectures = new(Bitrate: 2e6, TimeSpan.FromMinutes(30));

    [Theory]
    [InlineData(0.75, 1, 30)]
    [InlineData(1.25, 1.25, 30)]
    [InlineData(1.5, 1.5, 6)]
    [InlineData(2, 2, 30)]
    public void A_speed_that_is_not_declared_is_inferred_and_reserved(double speed, double rate, double buffer)
    {
        var cluster = new TestCluster(TestCluster.Plain, Lectures, titles: 1);
        var player = cluster.Play(cluster.NewPlayer(new() { Speed = speed }, buffer), title: 0);

        var reservation = Assert.Single(cluster.Leader.Directory.Feeds).Feed.Reservation;
        cluster.Run(seconds: 15);

        Assert.Equal(rate, cluster.RateOf(player));
        Assert.Equal(reservation, Assert.Single(cluster.Leader.Directory.Feeds).Feed.Reservation);
    }

    [Fact]
    public void A_declared_speed_is_reserved_from_the_start()
    {
        var cluster = new TestCluster(TestCluster.Plain, Lectures, titles: 1);
        var player = new Player(cluster.World, TimeSpan.FromSeconds(30)) { Habits = new() { Speed = 1.5 }, Reports = true };

        cluster.Play(player, title: 0);

        Assert.Equal(1.5, Assert.Single(cluster.Leader.Directory.Feeds).Feed.Stream.Rate);
    }

    [Fact]
    public void A_viewer_who_declares_a_higher_speed_on_a_full_disk_plays_on_and_gives_the_time_back_on_slowing_down()
    {
        var cluster = new TestCluster(TestCluster.OneDiskFor(viewers: 60), Lectures, titles: 1);
        var player = cluster.Play(new Player(cluster.World, TimeSpan.FromSeconds(30)) { Reports = true }, title: 0);
        cluster.Fill();
        cluster.Run(seconds: 300);

        player.Playhead.Speed = 2;
        cluster.Run(seconds: 120);
        Assert.Equal(2, cluster.RateOf(player));
        Assert.Equal(0, cluster.Fill());

        player.Playhead.Speed = 1;
        cluster.Run(seconds: 60);
        Assert.Equal(1, cluster.RateOf(player));
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_newcomer_who_declares_nothing_is_booked_at_what_such_viewers_have_used()
    {
        var cluster = new TestCluster(TestCluster.Plain, Lectures, titles: 1);
        for (var viewer = 0; viewer < 60; viewer++)
        {
            cluster.Play(cluster.NewPlayer(new() { Speed = viewer % 2 == 0 ? 1 : 1.5 }), title: 0);
            cluster.Run(seconds: 5);
        }

        cluster.Run(seconds: 10);
        cluster.Play(title: 0);

        Assert.InRange(cluster.Leader.Directory.Feeds.First().Feed.Stream.Rate, 1.19, 1.26);
    }

    [Fact]
    public void A_downloader_has_all_of_an_idle_disk_but_only_twice_real_time_of_a_busy_one()
    {
        var ladder = Lectures with { LowerBitrates = [0.5e6] };
        var cluster = new TestCluster(TestCluster.OneDiskFor(viewers: 10), ladder, titles: 20);
        var downloader = cluster.Play(cluster.NewPlayer(new() { Ceiling = 0 }, buffer: 10_000), title: 0);
        cluster.Run(seconds: 10);
        Assert.InRange(downloader.Playhead.BufferedUntil(0)!.Value.TotalSeconds, 300, 420);

        for (var title = 1; title < 20; title++)
        {
            cluster.Play(title, buffer: 300);
            cluster.Run(seconds: 0.25);
        }

        cluster.Run(seconds: 40);
        var before = downloader.Playhead.BufferedUntil(0)!.Value;
        cluster.Run(seconds: 60);
        Assert.InRange((downloader.Playhead.BufferedUntil(0)!.Value - before).TotalSeconds, 20, 2 * 60 + 4);
    }
}
