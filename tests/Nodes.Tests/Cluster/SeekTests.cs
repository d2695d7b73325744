using Rondo.Core.Sharing;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Protocol;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

public sealed class SeekTests
{
    private readonly TestCluster _cluster =
        new(TestCluster.Plain, new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(10)) { Sound = 128e3 }, titles: 1);

    [Fact]
    public void A_seek_in_either_direction_is_served_no_unreserved_chunk_and_costs_one_admission()
    {
        int[] targets = [300, 100, 501, 0];
        var player = _cluster.Play(title: 0);
        var reservation = Assert.Single(_cluster.Leader.Directory.Feeds).Feed.Reservation;
        var admissions = 0;
        _cluster.World.Wire.Tap = (_, _, _, message) => admissions += message is AdmitRequest ? 1 : 0;
        foreach (var second in targets)
        {
            _cluster.Run(seconds: 20);
            _cluster.Do(() => player.Seek(TimeSpan.FromSeconds(second)));
        }

        _cluster.Run(seconds: 20);

        AssertAllReserved();
        Assert.Equal(targets.Length, admissions);
        Assert.Equal(reservation, Assert.Single(_cluster.Leader.Directory.Feeds).Feed.Reservation);
        Assert.InRange(player.Playhead.Position.TotalSeconds, 18, 20);
    }

    [Fact]
    public void A_long_pause_frees_the_reservation_and_playing_on_is_served_no_unreserved_chunk()
    {
        var player = _cluster.Play(title: 0);
        _cluster.Run(seconds: 10);

        player.Playhead.SetPaused(true);
        _cluster.Run(SilentViewers.Horizon.TotalSeconds + 10);
        Assert.Empty(_cluster.Leader.Directory.Feeds);

        player.Playhead.SetPaused(false);
        _cluster.Run(seconds: 60);
        AssertAllReserved();
    }

    private void AssertAllReserved()
    {
        Assert.All(_cluster.Fetches, fetch => Assert.True(fetch.Service is not (null or ChunkService.Unreserved), $"{fetch}"));
        Assert.Single(_cluster.Leader.Directory.Feeds);
        _cluster.AssertAllPlayedSmoothly();
    }
}
