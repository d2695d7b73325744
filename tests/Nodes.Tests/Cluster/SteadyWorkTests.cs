using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>Viewers of long films who only play on, on nodes with no room for anything that is not in use.</summary>
public sealed class SteadyWorkTests
{
    private const int Films = 4;
    private const int Viewers = 24;

    private readonly TestCluster _cluster = new(
        TestCluster.Plain,
        new TitleShape(Bitrate: 16e3, TimeSpan.FromHours(2)),
        Films,
        new NodeLimits { IdleTitleChunks = 0, IdleTimelineSegments = 0 });

    public SteadyWorkTests()
    {
        for (var viewer = 0; viewer < Viewers; viewer++)
        {
            _cluster.Play(viewer % Films, start: 60 * viewer);
        }

        _cluster.Run(seconds: 5);
    }

    [Fact]
    public void No_node_builds_a_timeline_again_and_the_manager_books_nothing()
    {
        var built = TimelinesBuilt();
        var bookings = _cluster.Leader.Directory.Links.Bookings;

        _cluster.Run(seconds: 30);

        Assert.Equal(built, TimelinesBuilt());
        Assert.Equal(bookings, _cluster.Leader.Directory.Links.Bookings);
        _cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void The_manager_is_sent_no_feed_that_has_not_changed()
    {
        var reports = new List<SyncReply>();
        _cluster.World.Wire.Tap = (_, _, _, message) => reports.AddRange(message is SyncReply report ? [report] : []);

        _cluster.Run(seconds: 10);

        Assert.NotEmpty(reports);
        Assert.All(reports, report => Assert.Empty(report.Feeds));
        Assert.Equal(Viewers, _cluster.Leader.Directory.Feeds.Count);
    }

    [Fact]
    public void The_manager_admits_and_moves_streams_without_asking_for_a_playout_vector()
    {
        var methods = new HashSet<string>();
        _cluster.World.Wire.Tap = (caller, _, method, _) => methods.UnionWith(caller == "manager-0" ? [method.Name] : []);

        _cluster.Play(title: 0, start: 7);
        _cluster.Do(() => _cluster.Players[0].Seek(TimeSpan.FromHours(1)));
        _cluster.Run(seconds: 5);

        Assert.Contains(nameof(PackStore.PackStoreBase.ReserveFeed), methods);
        Assert.DoesNotContain(nameof(PackStore.PackStoreBase.GetTitle), methods);
    }

    [Fact]
    public void An_edit_of_the_spec_books_no_feed_again()
    {
        var bookings = _cluster.Leader.Directory.Links.Bookings;

        _cluster.Edit(spec => spec with { Cache = spec.Cache with { PopularStreams = 50 } });
        _cluster.Run(seconds: 2);
        _cluster.Edit(spec => spec with { Network = spec.Network with { LinkBandwidth = new(5_000_000) } });
        _cluster.Run(seconds: 2);

        Assert.Equal(bookings, _cluster.Leader.Directory.Links.Bookings);
        _cluster.AssertAllPlayedSmoothly();
    }

    private long TimelinesBuilt() => _cluster.Interfaces.Sum(node => node.Catalog.Built);
}
