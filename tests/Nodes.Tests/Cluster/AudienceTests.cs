using Rondo.Api.Clusters;
using Rondo.Simulation;
using Rondo.Simulation.Viewers;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>Audiences on a cluster that has just started. One disk feeds 77 viewers of the title, or 238 floors of the ladder.</summary>
public sealed class AudienceTests
{
    private static readonly TitleShape Title = new(Bitrate: 2e6, TimeSpan.FromMinutes(6)) { Sound = 64e3 };
    private static readonly TitleShape Ladder = Title with { Bitrate = 3e6, LowerBitrates = [1.5e6, 0.6e6] };
    private static readonly MediaClusterSpec OneDisk = TestCluster.OneDiskFor(viewers: 80) with { Interface = new() { Replicas = 1 } };

    [Fact]
    public void Of_an_audience_that_mostly_leaves_nobody_is_refused()
    {
        var crowd = Play(OneDisk, Title, Come(180, ramp: 120, AudienceKind.Browsing) with { Stays = TimeSpan.FromSeconds(60) });

        Assert.Equal((180, 0), (crowd.Players.Count, crowd.Stalled));
    }

    [Fact]
    public void Behind_a_proxy_the_same_holds_after_five_minutes()
    {
        var cluster = new Scenario(OneDisk, Title.Catalogue(450, seed: 1)).Start(seed: 1);
        var audience = Come(450, ramp: 300, AudienceKind.Browsing) with { Stays = TimeSpan.FromSeconds(60), IsBehindProxy = true };
        new Crowd(cluster, audience with { Watch = TimeSpan.Zero }).Run();

        var crowd = new Crowd(cluster, audience with { Viewers = 180, Ramp = TimeSpan.FromSeconds(120) }).Run();

        Assert.Equal((180, 0), (crowd.Players.Count, crowd.Stalled));
    }

    [Theory]
    [InlineData(8, 0.8e6)]
    [InlineData(30, 0.9e6)]
    [InlineData(120, 0.68e6)]
    public void A_rush_on_a_ladder_is_let_in_and_the_rest_of_the_disk_goes_to_quality_and_buffers(int buffer, double least)
    {
        var crowd = Play(OneDisk, Ladder, Come(156, ramp: 30, AudienceKind.Ladder) with { Buffer = TimeSpan.FromSeconds(buffer) });

        Assert.Equal((156, 0), (crowd.Players.Count, crowd.Stalled));
        Assert.InRange(crowd.MeanBitrate, least, 2e6);
    }

    [Theory]
    [InlineData(1, 1, 0, 8, 20, 73)]
    [InlineData(1, 1, 0, 120, 20, 73)]
    [InlineData(4, 1, 0, 12, 15, 72)]
    [InlineData(4, 2, 1, 12, 10, 52)]
    public void A_rush_of_twice_the_bound_fills_the_disks(int disks, int copies, int failures, int buffer, int ramp, int least)
    {
        var spec = OneDisk with
        {
            Storage = new() { Replicas = disks, Disk = new() { Bandwidth = new(20_000_000 / disks), Iops = 100_000 } },
            Layout = new() { Copies = copies },
            Admission = new() { FailuresToTolerate = failures },
        };

        var crowd = Play(spec, Title, Come(154, ramp, AudienceKind.Steady) with { Buffer = TimeSpan.FromSeconds(buffer) });

        Assert.Equal(0, crowd.Stalled);
        Assert.InRange(crowd.Players.Count, least, 77);
    }

    [Theory]
    [InlineData(60, true)]
    [InlineData(60, false)]
    [InlineData(20, false)]
    public void Most_of_a_lecture_audience_plays_clean_and_only_an_undeclared_speed_can_stall(int ramp, bool declares)
    {
        var crowd = Play(OneDisk, Title, Come(128, ramp, AudienceKind.Lecture) with { Reports = declares });

        Assert.DoesNotContain(crowd.Players, player => player.Stalled > TimeSpan.Zero && (declares || player.Habits.Speed == 1));
        Assert.InRange(crowd.Players.Count - crowd.Stalled, 52, 77);
    }

    [Fact]
    public void On_a_ladder_quality_absorbs_the_speeds_that_nobody_declares()
    {
        var crowd = Play(OneDisk, Ladder, Come(150, ramp: 60, AudienceKind.Lecture));

        Assert.Equal((150, 0), (crowd.Players.Count, crowd.Stalled));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Nobody_stalls_whatever_the_buffers_the_stays_and_the_pauses(bool hasLadder)
    {
        var crowd = Play(OneDisk, hasLadder ? Ladder : Title, Come(hasLadder ? 500 : 200, ramp: 120, AudienceKind.Mixed));

        Assert.Equal(0, crowd.Stalled);
        Assert.InRange(crowd.MostPlaying, hasLadder ? 215 : 70, 238);
    }

    private static Audience Come(int viewers, int ramp, AudienceKind kind) =>
        new(viewers, TimeSpan.FromSeconds(ramp), (viewer, _) => $"title-{viewer}") { Kind = kind, Watch = TimeSpan.FromSeconds(60) };

    private static Crowd Play(MediaClusterSpec spec, TitleShape shape, Audience audience) =>
        new Scenario(spec, shape.Catalogue(audience.Viewers, seed: 1)).Play(audience, seed: 1);
}
