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

        cluster.Run(seconds: 15);

        Assert.Equal(rate, cluster.RateOf(player));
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
    public void A_viewer_who_speeds_up_on_a_full_disk_plays_on_and_gives_the_time_back_on_slowing_down()
    {
        var cluster = new TestCluster(TestCluster.OneDiskFor(viewers: 60), Lectures, titles: 1);
        cluster.Fill();
        cluster.Run(seconds: 300);
        var player = cluster.Players[0];

        player.Playhead.Speed = 2;
        cluster.Run(seconds: 120);
        Assert.Equal(2, cluster.RateOf(player));
        Assert.Equal(0, cluster.Fill());

        player.Playhead.Speed = 1;
        cluster.Run(seconds: 60);
        Assert.Equal(1, cluster.RateOf(player));
        cluster.AssertAllPlayedSmoothly();
    }

    [Theory]
    [InlineData(60, 0.8)]
    [InlineData(30, 0.65)]
    [InlineData(25, 0.5)]
    public void Of_twice_the_lecture_audience_that_fits_most_play_and_none_stalls(int rampSeconds, double leastShare)
    {
        var titles = (Lectures with { Length = TimeSpan.FromMinutes(10) }).Catalogue(130, seed: 1);
        var scenario = new Scenario(TestCluster.OneDiskFor(viewers: 78), titles);
        var bound = scenario.DiskBound() / Habits.MeanSpeedOf(AudienceKind.Lecture);
        var audience = new Audience((int)(2 * bound), TimeSpan.FromSeconds(rampSeconds), (viewer, _) => $"title-{viewer}")
        {
            Kind = AudienceKind.Lecture,
            Watch = TimeSpan.FromSeconds(90),
        };

        var crowd = scenario.Play(audience, seed: 1);

        Assert.Equal(0, crowd.Stalled);
        Assert.InRange(crowd.Players.Count, leastShare * bound, bound);
        Assert.InRange(crowd.SeekDelay(0.95).TotalSeconds, 0.01, 1.5);
    }

    /// <summary>Nodes that have just started are slow, and the first buffers then fill late.</summary>
    [Theory]
    [InlineData("Lecture", 30, 0.5)]
    [InlineData("Steady", 20, 0.9)]
    public void A_rush_on_a_cold_cluster_is_held_back_until_its_first_speeds_are_known(string kind, int rampSeconds, double leastShare)
    {
        var titles = (Lectures with { Length = TimeSpan.FromMinutes(6) }).Catalogue(160, seed: 1);
        var scenario = new Scenario(TestCluster.OneDiskFor(viewers: 78) with { Interface = new() { Replicas = 1 } }, titles);
        var habits = Enum.Parse<AudienceKind>(kind);
        var bound = scenario.DiskBound() / Habits.MeanSpeedOf(habits);
        var audience = new Audience((int)(2 * bound), TimeSpan.FromSeconds(rampSeconds), (viewer, _) => $"title-{viewer}")
        {
            Kind = habits,
            Watch = TimeSpan.FromSeconds(25),
        };
        var cluster = scenario.Start(seed: 5);
        cluster.Machines["storage-0"].DiskSlowness = 2;
        cluster.Time.After(TimeSpan.FromSeconds(2.5), () => cluster.Machines["storage-0"].DiskSlowness = 1);

        var crowd = new Crowd(cluster, audience).Run();

        Assert.Equal(0, crowd.Stalled);
        Assert.InRange(crowd.Players.Count, leastShare * bound, bound);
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
            cluster.Play(title);
            cluster.Run(seconds: 0.25);
        }

        cluster.Run(seconds: 5);
        var before = downloader.Playhead.BufferedUntil(0)!.Value;
        cluster.Run(seconds: 60);
        Assert.InRange((downloader.Playhead.BufferedUntil(0)!.Value - before).TotalSeconds, 20, 2 * 60 + 4);
    }
}
