using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Network;
using Rondo.Simulation;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>Ample disks behind a link of 10 MB/s, which carries 37 viewers of the title or 115 floors of the ladder.</summary>
public sealed class UplinkTests
{
    private const int LinkRate = 10_000_000;
    private const double Top = 3e6;
    private static readonly TitleShape Title = new(Bitrate: 2e6, TimeSpan.FromMinutes(10)) { Sound = 64e3 };
    private static readonly TitleShape Ladder = Title with { Bitrate = Top, LowerBitrates = [1.5e6, 0.6e6] };

    [Theory]
    [InlineData(false, 1, 32)]
    [InlineData(false, 2, 32)]
    [InlineData(true, 1, 34)]
    [InlineData(true, 2, 34)]
    public void Of_twice_what_the_uplink_carries_the_excess_is_refused_and_none_stalls(bool isDeclared, int nodes, int least)
    {
        var cluster = Start(Title, new() { Uplink = isDeclared ? new(LinkRate) : null }, nodes);

        var refusals = Arrive(cluster, viewers: 78, seconds: 20, _ => cluster.NewPlayer());
        cluster.Run(seconds: 90);

        cluster.AssertAllPlayedSmoothly();
        Assert.InRange(cluster.Players.Count, least, 37);
        Assert.All(refusals, refusal => Assert.Equal((Resource.Link, "uplink"), (refusal.Resource, refusal.Where)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_rush_that_is_quicker_than_the_first_measurement_does_not_overfill_the_uplink(int nodes)
    {
        var cluster = Start(Title, new(), nodes);

        Arrive(cluster, viewers: 78, seconds: 12, _ => cluster.NewPlayer());
        cluster.Run(seconds: 90);

        cluster.AssertAllPlayedSmoothly();
        Assert.InRange(cluster.Players.Count, 30, 37);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(true, 2)]
    [InlineData(false, 1)]
    [InlineData(false, 2)]
    public void All_whose_floors_fit_the_uplink_play(bool takesSubstitutes, int nodes)
    {
        var cluster = Start(Ladder, new(), nodes);

        var refusals = Arrive(cluster, viewers: 95, seconds: 20, viewer => Screen(cluster, viewer, takesSubstitutes));
        cluster.Run(seconds: 90);

        Assert.Empty(refusals);
        cluster.AssertAllPlayedSmoothly();
        Assert.True(takesSubstitutes || !cluster.Fetches.Exists(fetch => fetch.Substituted));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void When_the_uplink_halves_nobody_stalls_and_quality_returns_with_it(bool takesSubstitutes)
    {
        var cluster = Start(Ladder, new(), nodes: 2);
        Arrive(cluster, viewers: 45, seconds: 20, _ => cluster.NewPlayer(new() { Adapts = true, TakesSubstitutes = takesSubstitutes }));
        cluster.Run(seconds: 90);
        var before = MeanBitrateOver(cluster, cluster.Players, seconds: 20);

        cluster.World.Uplink!.BytesPerSecond = LinkRate / 2;
        cluster.Run(seconds: 60);
        Assert.InRange(RateOf(cluster)!.Value, 0.4 * LinkRate, 0.5 * LinkRate);
        cluster.World.Uplink.BytesPerSecond = LinkRate;
        cluster.Run(seconds: 50);

        Assert.InRange(MeanBitrateOver(cluster, cluster.Players, seconds: 20), (takesSubstitutes ? 0.85 : 0.75) * before, Top);
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_full_site_refuses_only_its_own_viewers_and_the_others_keep_the_top()
    {
        var site = new SiteSpec { Name = "branch", Addresses = [], Bandwidth = new(1_000_000) };
        var cluster = Start(Ladder, new() { Sites = [site] }, nodes: 2);
        cluster.World.Uplink = null;
        var link = new ThinLink(site.Bandwidth.Value.Value);

        var refusals = Arrive(cluster, viewers: 60, seconds: 30, viewer => viewer % 2 == 0
            ? new(cluster.World, TimeSpan.FromSeconds(30)) { Site = site.Name, OwnLink = link }
            : cluster.NewPlayer());
        cluster.Run(seconds: 30);

        var others = cluster.Players.FindAll(player => player.Site == "");
        Assert.Equal(30, others.Count);
        Assert.InRange(cluster.Players.Count - others.Count, 10, 11);
        Assert.All(refusals, refusal => Assert.Equal((Resource.Link, "branch"), (refusal.Resource, refusal.Where)));
        Assert.InRange(MeanBitrateOver(cluster, others, seconds: 20), Top, 1.05 * Top);
        cluster.AssertAllPlayedSmoothly();
    }

    [Theory]
    [InlineData(6, true)]
    [InlineData(40, false)]
    public void Viewers_on_poor_links_of_their_own_are_not_taken_for_the_uplink(int poor, bool shareOne)
    {
        var cluster = Start(Title, new(), nodes: 1);
        cluster.World.Uplink = null;
        var shared = new ThinLink(500_000);
        Player Poor(int viewer) =>
            new(cluster.World, TimeSpan.FromSeconds(30)) { OwnLink = shareOne ? shared : new(200_000 + (viewer * 1000)) };
        Arrive(cluster, poor, seconds: 5, Poor);
        cluster.Run(seconds: 20);

        var refusals = Arrive(cluster, viewers: 120, seconds: 20, _ => cluster.NewPlayer());
        cluster.Run(seconds: 30);

        Assert.Empty(refusals);
        Assert.Null(RateOf(cluster));
        cluster.AssertAllPlayedSmoothly(only: player => player.OwnLink is null);
    }

    [Fact]
    public void A_player_that_takes_no_substitute_has_the_top_when_idle_and_harms_nobody_when_it_insists_on_it()
    {
        var cluster = Start(Ladder, new() { Uplink = new(LinkRate) }, nodes: 1);
        var adaptive = cluster.Play(cluster.NewPlayer(new() { Adapts = true, TakesSubstitutes = false }), title: 0);
        cluster.Run(seconds: 4);
        Assert.InRange(MeanBitrateOver(cluster, [adaptive], seconds: 20), Top, 1.05 * Top);

        Arrive(cluster, viewers: 100, seconds: 40, viewer => cluster.NewPlayer(new() { TakesSubstitutes = viewer % 5 != 0 }));
        cluster.Run(seconds: 60);

        Assert.InRange(MeanBitrateOver(cluster, [adaptive], seconds: 20), 0.6e6, 1.6e6);
        cluster.AssertAllPlayedSmoothly(only: player => player.Habits.TakesSubstitutes || player.Habits.Adapts);
    }

    [Fact]
    public void A_viewer_whose_player_holds_the_end_still_counts_as_watching()
    {
        var cluster = new TestCluster(TestCluster.Plain, new TitleShape(Bitrate: 2e6, TimeSpan.FromSeconds(24)), titles: 1);
        int Watching() => cluster.Interfaces.Sum(node => node.Describe().Interface.Watching);
        cluster.Play(title: 0);

        cluster.Run(seconds: 20);
        Assert.Empty(cluster.Leader.Directory.Feeds);
        Assert.Equal(1, Watching());
        cluster.Run(seconds: 6);
        Assert.Equal(0, Watching());
    }

    private static TestCluster Start(TitleShape shape, NetworkSpec network, int nodes)
    {
        var spec = TestCluster.OneDiskFor(viewers: 800) with { Interface = new() { Replicas = nodes }, Network = network };
        var cluster = new TestCluster(spec, shape, titles: 4);
        cluster.World.Uplink = new(LinkRate);
        return cluster;
    }

    private static Player Screen(TestCluster cluster, int viewer, bool takesSubstitutes) =>
        cluster.NewPlayer(Habits.Of(AudienceKind.Ladder, viewer) with { TakesSubstitutes = takesSubstitutes });

    private static List<Refusal> Arrive(TestCluster cluster, int viewers, double seconds, Func<int, Player> make)
    {
        var began = cluster.Now;
        var refusals = new List<Refusal?>();
        for (var viewer = 0; viewer < viewers; viewer++)
        {
            cluster.Run(Math.Max(0, (seconds * viewer / viewers) - (cluster.Now - began).TotalSeconds));
            refusals.Add(cluster.Open(make(viewer), title: viewer % 4).Refusal);
        }

        return [.. refusals.OfType<Refusal>()];
    }

    private static double? RateOf(TestCluster cluster) =>
        cluster.Leader.Directory.Sends.Links.Single(link => link.Name == ViewerTopology.Uplink).Rate;

    private static double MeanBitrateOver(TestCluster cluster, List<Player> players, double seconds)
    {
        players.ForEach(player => player.ResetBitrate());
        cluster.Run(seconds);
        return players.Average(player => player.MeanBitrate);
    }
}
