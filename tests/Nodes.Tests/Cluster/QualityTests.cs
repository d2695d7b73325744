using Rondo.Api.Clusters;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Simulation;
using Rondo.Simulation.Viewers;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>A ladder of 2, 1 and 0.5 Mb/s, on a disk that feeds 10 viewers at the top or 40 at the floor.</summary>
public sealed class QualityTests
{
    private const double Top = 2e6;
    private const double Middle = 1e6;
    private const double Floor = 0.5e6;

    private static readonly TitleShape Ladder = new(Top, TimeSpan.FromMinutes(20)) { LowerBitrates = [Middle, Floor] };
    private static readonly MediaClusterSpec OneDisk = TestCluster.OneDiskFor(viewers: 10);

    [Fact]
    public void Viewers_pinned_to_the_top_are_let_in_by_their_floor_and_none_stalls()
    {
        var cluster = new TestCluster(OneDisk, Ladder with { Burst = 3 }, titles: 40);
        for (var title = 0; title < 32; title++)
        {
            cluster.Play(title);
            cluster.Run(seconds: 1);
        }

        cluster.Run(seconds: 120);

        cluster.AssertAllPlayedSmoothly();
        Assert.Contains(cluster.Fetches, fetch => fetch.Substituted);
        Assert.All(cluster.Fetches, fetch => Assert.InRange((fetch.EndedAt - fetch.AskedAt).TotalSeconds, 0, 6));
    }

    [Fact]
    public void Quality_is_shared_evenly_gives_way_to_newcomers_and_returns_when_they_leave()
    {
        var cluster = new TestCluster(OneDisk, Ladder, titles: 20);
        Arrive(cluster, viewers: 6);
        Assert.All(BitratesOver(cluster, seconds: 20), rate => Assert.Equal(Top, rate, tolerance: 1));

        // Nineteen at the middle fit, so nobody may be at the top while another is at the floor.
        Arrive(cluster, viewers: 12);
        Assert.All(BitratesOver(cluster, seconds: 40), rate => Assert.InRange(rate, Middle, Top));
        Assert.InRange(BitratesOver(cluster, seconds: 40).Sum(), 0.9 * 10 * Top, 10 * Top);

        cluster.Players[6..].ForEach(cluster.Close);
        cluster.Run(QualityGrant.Settling.TotalSeconds + 2);
        Assert.All(BitratesOver(cluster, seconds: 20), rate => Assert.Equal(Top, rate, tolerance: 1));
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void In_a_steady_squeeze_no_viewers_quality_changes()
    {
        var cluster = new TestCluster(OneDisk, Ladder, titles: 30);
        Arrive(cluster, viewers: 26);
        cluster.Run(seconds: 240);

        var rates = BitratesOver(cluster, seconds: 60);

        Assert.All(rates, rate => Assert.Contains(Math.Round(rate), new[] { Floor, Middle }));
        Assert.Equal(2, rates.Select(rate => Math.Round(rate)).Distinct().Count());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_viewer_who_speeds_up_in_a_squeeze_is_given_the_time_from_quality(double ceiling)
    {
        var cluster = new TestCluster(OneDisk, Ladder, titles: 30);
        Arrive(cluster, viewers: 1, new() { Ceiling = ceiling });
        Arrive(cluster, viewers: 25);
        var player = cluster.Players[0];

        player.Playhead.Speed = 2;
        cluster.Run(seconds: 120);

        Assert.Equal(2, cluster.RateOf(player));
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void Adaptive_players_spend_what_the_floors_leave_on_quality_before_they_fill_long_buffers()
    {
        var scenario = new Scenario(TestCluster.OneDiskFor(viewers: 20), Ladder.Catalogue(54, seed: 1));
        var audience = new Audience(54, TimeSpan.FromSeconds(30), (viewer, _) => $"title-{viewer}")
        {
            Kind = AudienceKind.Ladder,
            Watch = TimeSpan.FromSeconds(45),
        };

        var crowd = scenario.Play(audience, seed: 1);

        Assert.Equal((54, 0), (crowd.Players.Count, crowd.Stalled));
        Assert.InRange(crowd.MeanBitrate / (20 * Top / 54), 0.85, 1.05);
    }

    [Fact]
    public void A_phone_costs_only_what_it_takes()
    {
        var cluster = new TestCluster(OneDisk, Ladder, titles: 30);
        Arrive(cluster, viewers: 20, new() { Ceiling = 0 });
        Arrive(cluster, viewers: 4);

        Assert.All(BitratesOver(cluster, seconds: 20)[20..], rate => Assert.Equal(Top, rate, tolerance: 1));
    }

    [Theory]
    [InlineData(1_200_000, null, 19)]
    [InlineData(null, 1_200_000L, 19)]
    [InlineData(1_000_000_000, null, 9)]
    [InlineData(null, null, 37)]
    public void The_floor_is_the_higher_of_the_clusters_and_the_viewers(int? guaranteed, long? asked, int fit)
    {
        var playback = new PlaybackSpec { GuaranteedBitrate = guaranteed is { } bitrate ? new(bitrate) : null };
        var cluster = new TestCluster(OneDisk with { Playback = playback }, Ladder, titles: 45);
        for (var title = 0; title < 45; title++)
        {
            cluster.Open(cluster.NewPlayer(), title, new() { Floor = asked });
            cluster.Run(seconds: 1.3);
        }

        Assert.InRange(cluster.Players.Count, fit - 1, fit);
        Assert.All(BitratesOver(cluster, seconds: 20), rate => Assert.InRange(rate, 10 * Top / (fit + 4), Top));
    }

    [Fact]
    public void Without_substitution_a_stream_lists_only_what_is_reserved()
    {
        var playback = new PlaybackSpec { SubstituteRenditions = false, GuaranteedBitrate = new(1_200_000) };
        var cluster = new TestCluster(OneDisk with { Playback = playback }, Ladder, titles: 1);

        var placed = cluster.Play(title: 0).Placed;

        Assert.Null(placed.Ladder);
        Assert.Equal([Floor, Middle], TimelineRates.Renditions(placed.Timeline).Select(track => (double)track.Rates().Average));
    }

    [Fact]
    public void A_crowd_that_shares_its_reads_keeps_the_top_rendition()
    {
        var cluster = new TestCluster(OneDisk with { Cache = new() { PopularStreams = 1000 } }, Ladder, titles: 1);
        for (var viewer = 0; viewer < 60; viewer++)
        {
            cluster.Play(title: 0);
            cluster.Run(seconds: 0.2);
        }

        cluster.Run(seconds: 40);

        Assert.InRange(BitratesOver(cluster, seconds: 20).Average(), 0.95 * Top, Top + 1);
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void Quality_leaves_a_link_that_two_nodes_share_room_for_every_floor()
    {
        var narrow = new LinkSpec { From = "storage-0", To = "host/storage-0", Bandwidth = new(2_500_000) };
        var spec = TestCluster.OneDiskFor(viewers: 100) with { Network = new() { Links = [narrow] } };
        var cluster = new TestCluster(spec, Ladder, titles: 30);

        Arrive(cluster, viewers: 24);

        Assert.InRange(BitratesOver(cluster, seconds: 60).Sum(), 0.7 * 10 * Top, 10 * Top);
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void When_a_storage_node_dies_the_quality_falls_and_nobody_stalls()
    {
        var spec = OneDisk with { Storage = OneDisk.Storage with { Replicas = 2 }, Layout = new() { Copies = 2 } };
        var cluster = new TestCluster(spec, Ladder, titles: 20);
        Arrive(cluster, viewers: 18);
        Assert.InRange(BitratesOver(cluster, seconds: 20).Average(), 0.9 * Top, Top + 1);

        cluster.Do(cluster.World.Machines["storage-1"].Process.Crash);
        cluster.Run(seconds: 40);

        Assert.InRange(BitratesOver(cluster, seconds: 60).Average(), 0.85 * Middle, 1.15 * Middle);
        cluster.AssertAllPlayedSmoothly();
    }

    private static void Arrive(TestCluster cluster, int viewers, Habits? habits = null)
    {
        for (var viewer = 0; viewer < viewers; viewer++)
        {
            cluster.Play(cluster.NewPlayer(habits), title: cluster.Players.Count);
            cluster.Run(seconds: 1);
        }

        cluster.Run(seconds: 90);
    }

    /// <summary>Of what each viewer who is still there fetches during this time.</summary>
    private static double[] BitratesOver(TestCluster cluster, double seconds)
    {
        var players = cluster.Players.FindAll(player => !player.HasLeft);
        players.ForEach(player => player.ResetBitrate());
        cluster.Run(seconds);
        return [.. players.Select(player => player.MeanBitrate)];
    }
}
