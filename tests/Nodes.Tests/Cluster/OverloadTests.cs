using Rondo.Api.Clusters;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>Titles of a constant 2 Mb/s, so that the number of viewers who fit is known exactly.</summary>
public sealed class OverloadTests
{
    private const int BytesPerViewer = 250_000;
    private const int Fit = 20;

    private static readonly TitleShape Films = new(Bitrate: 8 * BytesPerViewer, TimeSpan.FromMinutes(10));

    [Fact]
    public void A_disk_is_given_nearly_as_many_viewers_as_it_can_feed_and_never_more() =>
        AssertFilled(new(TestCluster.OneDiskFor(Fit), Films, 2 * Fit));

    [Fact]
    public void A_rush_on_a_narrow_link_fills_it_and_read_ahead_holds_up_no_first_chunk()
    {
        var spec = TestCluster.Plain with
        {
            Interface = new() { Replicas = 1 },
            Network = new() { Links = [new() { From = "host/interface-0", To = "interface-0", Bandwidth = new(Fit * BytesPerViewer) }] },
        };

        AssertFilled(new(spec, Films, 2 * Fit));
    }

    [Fact]
    public void Viewers_whose_chunks_are_lost_do_not_keep_others_from_a_narrow_link()
    {
        var link = new LinkSpec { From = "host/interface-0", To = "interface-0", Bandwidth = new(10 * BytesPerViewer) };
        var spec = TestCluster.Plain with
        {
            Storage = TestCluster.Plain.Storage with { Replicas = 4 },
            Layout = new() { Copies = 2, StripeFactor = 2 },
            Interface = new() { Replicas = 1 },
            Network = new() { Links = [link] },
        };
        var cluster = new TestCluster(spec, Films, titles: 4);
        var map = cluster.Interfaces.Single().Context.Map;
        var lost = map.Objects["title-0"].Current.Placement.Nodes;
        var safe = Enumerable.Range(1, 3).First(title => !map.Objects[$"title-{title}"].Current.Placement.Nodes.Intersect(lost).Any());
        foreach (var title in new[] { 0, 0, 0, safe, safe, safe })
        {
            cluster.Play(cluster.NewPlayer(buffer: 6), title);
            cluster.Run(seconds: 5);
        }

        cluster.Run(seconds: 20);
        cluster.Do(() => lost.ToList().ForEach(node => cluster.World.Machines[node].Process.Crash()));
        cluster.Run(seconds: 40);

        Assert.All(cluster.Players[..3], player => Assert.NotEmpty(player.Playhead.Stalls));
        Assert.All(cluster.Players[3..], player => Assert.Empty(player.Playhead.Stalls));
    }

    [Fact]
    public void A_chunk_that_a_reservation_has_passed_is_not_starved_by_players_who_fill_their_buffers()
    {
        // With chunks this long, every early read waits until it is overdue.
        var films = Films with { ChunkDuration = TimeSpan.FromSeconds(4) };
        var cluster = new TestCluster(TestCluster.OneDiskFor(3 * Fit), films, titles: 1);
        for (var viewer = 0; viewer < 4 * Fit; viewer++)
        {
            cluster.TryPlay(title: 0, buffer: 600);
            cluster.Run(seconds: 0.6);
        }

        var player = cluster.Players[0];
        var target = player.Playhead.Position - TimeSpan.FromSeconds(2);
        cluster.Do(() => player.Seek(target));
        cluster.Run(seconds: 20);

        Assert.DoesNotContain(cluster.Fetches, fetch => fetch.Error is not null);
        Assert.InRange(Assert.Single(player.Playhead.SeekDelays).TotalSeconds, 0, 2.5);
    }

    private static void AssertFilled(TestCluster cluster)
    {
        for (var title = 0; title < 2 * Fit; title++)
        {
            // A stream takes more than its mean while it starts, so the last places come free only as the rush slows.
            var admitted = cluster.TryPlay(title) is not null;
            cluster.Run(seconds: admitted ? 0.25 : 2.1);
        }

        cluster.Run(seconds: 90);

        Assert.InRange(cluster.Players.Count, 0.85 * Fit, Fit);
        cluster.AssertAllPlayedSmoothly();
    }
}
