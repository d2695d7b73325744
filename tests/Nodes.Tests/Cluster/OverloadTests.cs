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
