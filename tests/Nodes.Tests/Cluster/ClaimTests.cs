using Rondo.Nodes.Interface;
using Rondo.Simulation;
using Rondo.Simulation.Viewers;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>A disk that newcomers keep full, and viewers who fall silent for a while.</summary>
public sealed class ClaimTests
{
    private readonly TestCluster _cluster =
        new(TestCluster.OneDiskFor(viewers: 20), new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(30)), titles: 1);

    [Fact]
    public void Viewers_who_pause_for_a_minute_keep_their_places_and_play_on()
    {
        _cluster.Fill();
        _cluster.Run(seconds: 60);
        var pausers = _cluster.Players[..6];

        pausers.ForEach(player => player.Playhead.SetPaused(true));
        _cluster.Run(seconds: 60);
        Assert.Equal(0, _cluster.Fill());

        foreach (var player in pausers)
        {
            player.Playhead.SetPaused(false);
            _cluster.Run(seconds: 1);
        }

        _cluster.Run(seconds: 90);
        AssertAllReserved();
    }

    [Fact]
    public void A_player_that_fetches_in_bursts_keeps_one_reservation_through_its_silences()
    {
        var bursty = new Player(_cluster.World, TimeSpan.FromSeconds(60)) { RefillsAt = TimeSpan.FromSeconds(15) };
        _cluster.Play(bursty, title: 0);
        _cluster.Run(seconds: 5);
        var reservation = _cluster.Leader.Directory.FeedOf(bursty.Viewer)!.Feed.Reservation;

        _cluster.Fill();
        _cluster.Run(seconds: 200);

        Assert.Equal(reservation, _cluster.Leader.Directory.FeedOf(bursty.Viewer)?.Feed.Reservation);
        AssertAllReserved();
    }

    [Fact]
    public void A_viewer_who_has_gone_frees_its_place_after_the_claim_timeout()
    {
        _cluster.Fill();

        _cluster.Do(_cluster.Players[0].Leave);
        _cluster.Run(_cluster.World.Spec.Playback.ClaimTimeout.Value.TotalSeconds + 5);

        Assert.Equal(1, _cluster.Fill());
    }

    [Fact]
    public void The_headroom_grows_when_viewers_come_back_after_long_pauses_and_shrinks_when_they_stop()
    {
        var disk = _cluster.World.Running<Storage.StorageNode>().Single().Store.Engine.Controller;
        var least = _cluster.World.Spec.Admission.Headroom;
        var pausers = Enumerable.Range(0, 3).Select(_ => _cluster.Play(title: 0)).ToList();
        pausers.ForEach(player => player.Playhead.SetPaused(true));
        _cluster.Run(seconds: 120);
        Assert.Equal(least, disk.Headroom);

        pausers.ForEach(player => player.Playhead.SetPaused(false));
        _cluster.Run(seconds: 5);
        Assert.InRange(disk.Headroom, 0.13, 0.16);

        _cluster.Run(seconds: 120);
        Assert.Equal(least, disk.Headroom);
    }

    private void AssertAllReserved()
    {
        Assert.All(_cluster.Fetches, fetch => Assert.Equal(ChunkService.Reserved, fetch.Service));
        _cluster.AssertAllPlayedSmoothly();
    }
}
