using Rondo.Api.Values;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Protocol;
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
        var bursty = new Player(_cluster.World, TimeSpan.FromSeconds(60)) { Habits = new() { RefillsAt = 0.25 } };
        _cluster.Play(bursty, title: 0);
        _cluster.Run(seconds: 5);
        var reservation = _cluster.Leader.Directory.FeedOf(bursty.Viewer)!.Feed.Reservation;

        _cluster.Fill();
        _cluster.Run(seconds: 200);

        Assert.Equal(reservation, _cluster.Leader.Directory.FeedOf(bursty.Viewer)?.Feed.Reservation);
        AssertAllReserved();
    }

    [Fact]
    public void A_viewer_whose_connection_closes_frees_its_place_within_seconds_even_when_another_node_owns_it()
    {
        _cluster.Fill();
        var leaver = _cluster.Players[0];
        _cluster.Do(() => leaver.ConnectTo("interface-1"));
        _cluster.Run(seconds: 4);
        Assert.Equal("interface-0", _cluster.Leader.Directory.FeedOf(leaver.Viewer)?.Owner);

        _cluster.Do(leaver.Leave);
        _cluster.Run(seconds: 4);

        Assert.Equal(1, _cluster.Fill());
    }

    [Fact]
    public void A_claim_timeout_holds_the_place_of_a_viewer_who_has_gone_outright()
    {
        _cluster.Edit(spec => spec with { Playback = new() { ClaimTimeout = Duration.FromSeconds(60) } });
        _cluster.Fill();
        _cluster.Do(_cluster.Players[0].Leave);

        _cluster.Run(seconds: 45);
        Assert.Equal(0, _cluster.Fill());
        _cluster.Run(seconds: 15);
        Assert.Equal(1, _cluster.Fill());
    }

    [Fact]
    public void One_who_has_lost_its_place_and_comes_back_takes_that_of_another_silent_viewer()
    {
        _cluster.Fill();
        _cluster.Run(seconds: 120);
        var (returner, pauser) = (_cluster.Players[0], _cluster.Players[1]);
        _cluster.Do(() =>
        {
            returner.Playhead.SetPaused(true);
            pauser.Playhead.SetPaused(true);
        });
        _cluster.Run(seconds: 3);
        _cluster.Do(() => returner.ConnectTo("interface-0"));
        _cluster.Run(seconds: 5);
        Assert.Equal(1, _cluster.Fill());

        returner.Playhead.SetPaused(false);
        _cluster.Run(seconds: 60);

        Assert.Null(_cluster.Leader.Directory.FeedOf(pauser.Viewer));
        AssertAllReserved();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_closed_stream_plays_no_more_even_after_its_nodes_have_restarted(bool restarts)
    {
        var player = _cluster.Play(title: 0);
        _cluster.Run(seconds: 5);
        player.Playhead.SetPaused(true);
        _cluster.Run(seconds: 5);
        _cluster.Do(() => _cluster.World.Time.Start(() => _cluster.Interfaces.Last().Viewers.CloseAsync(player.Viewer)));
        _cluster.Run(seconds: 1);
        foreach (var member in _cluster.Interfaces.First().Context.Map.Members(Role.Interface).Where(_ => restarts).ToList())
        {
            _cluster.Do(_cluster.World.Machines[member.Name].Process.Crash);
            _cluster.Do(() => _cluster.World.Boot(member));
        }

        _cluster.Run(seconds: 5);
        _cluster.Fetches.Clear();
        player.Playhead.SetPaused(false);
        _cluster.Run(seconds: 10);

        Assert.Empty(_cluster.Leader.Directory.Feeds);
        Assert.Equal(["The stream has been closed."], _cluster.Fetches.Select(fetch => fetch.Error?.Message).Distinct());
    }

    [Fact]
    public void A_client_is_held_to_its_limit_only_while_another_waits()
    {
        _cluster.Edit(spec => spec with { Playback = new() { StreamsPerClient = 3 } });
        Player From(string client) => new(_cluster.World, TimeSpan.FromSeconds(30)) { Client = client };
        while (_cluster.Open(From("campus"), title: 0).Refusal is null)
        {
            _cluster.Run(seconds: 2.3);
        }

        Assert.Equal(19, _cluster.Players.Count);
        var (campus, home) = (From("campus"), From("home"));
        var campusTicket = _cluster.Open(campus, title: 0).Line!.Value.Ticket;
        _cluster.Run(seconds: 1);
        var homeTicket = _cluster.Open(home, title: 0).Line!.Value.Ticket;
        _cluster.Open(campus, title: 0, ticket: campusTicket);
        _cluster.Open(home, title: 0, ticket: homeTicket);

        _cluster.Close(_cluster.Players[0]);
        _cluster.Run(seconds: 2);

        Assert.Null(_cluster.Open(home, title: 0, ticket: homeTicket).Refusal);
        Assert.NotNull(_cluster.Open(campus, title: 0, ticket: campusTicket).Refusal);
    }

    private void AssertAllReserved()
    {
        Assert.All(_cluster.Fetches, fetch => Assert.Equal(ChunkService.Reserved, fetch.Service));
        _cluster.AssertAllPlayedSmoothly();
    }
}
