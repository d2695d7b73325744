using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Network;
using Rondo.Core.Streams;
using Rondo.Core.Tests.Streams;
using Rondo.Core.Tests.Titles;
using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Admission.Managing;

public sealed class AdmissionCoordinatorTests
{
    private static readonly PlacedTimeline Film = SampleTimelines.Silent(copies: 2);
    private static readonly AdmissionRules Rules = new(
        TimeSpan.FromSeconds(3), TimeSpan.FromSeconds(10), 0.03, 0, StreamsPerClient: 2);

    private readonly ScriptedParties _parties = new();
    private FeedDirectory _directory = Directory();

    public AdmissionCoordinatorTests()
    {
        Report("i0");
        Report("i1");
    }

    [Theory]
    [InlineData("s1", "Disk")]
    [InlineData("i", "Buffer")]
    public async Task When_one_party_refuses_no_other_keeps_anything(string refuser, string resource)
    {
        var refusal = new Refusal(Enum.Parse<Resource>(resource), refuser, TimeSpan.FromSeconds(12));
        _parties.Disks = (node, _) => node == refuser ? refusal : null;
        _parties.Owners = owner => owner.StartsWith(refuser, StringComparison.Ordinal) ? refusal : null;

        Assert.Equal(refusal, (await AdmitAsync(1)).Refusal);

        Assert.Empty(_parties.Booked);
        Assert.Empty(_parties.Sessions);
        Assert.All(_directory.Links.Loads(_parties.Now), load => Assert.Equal(0, load.Share));
    }

    [Fact]
    public async Task A_full_owner_passes_the_viewer_to_the_next()
    {
        _parties.Owners = owner => owner == "i0" ? new(Resource.Buffer, owner, TimeSpan.FromSeconds(10)) : null;

        Assert.Equal("i1", (await AdmitAsync(1)).Owner);
        Assert.Equal(0, _directory.Links.Loads(_parties.Now).Single(load => load.Link.To == "i0").Share);
    }

    [Fact]
    public async Task A_viewer_who_fits_a_later_window_is_held_until_then()
    {
        _parties.Disks = (node, request) =>
            request.Demand.Reads[0].Due < TimeSpan.FromSeconds(3) ? new(Resource.Disk, node, TimeSpan.FromSeconds(1)) : null;

        var result = await AdmitAsync(1);

        Assert.Equal((null, TimeSpan.FromSeconds(2)), (result.Refusal, result.Delay));
        Assert.Equal(2, _parties.Booked.Count);
    }

    [Theory]
    [InlineData(0.025, false)]
    [InlineData(0.5, true)]
    public async Task Only_a_chunk_that_is_large_for_its_disk_is_held_beyond_the_usual_delay(double firstRead, bool admitted)
    {
        var refusal = new Refusal(Resource.Disk, "s0", TimeSpan.FromSeconds(3.5)) { FirstRead = TimeSpan.FromSeconds(firstRead) };
        _parties.Disks = (_, request) => request.Demand.Reads[0].Due < TimeSpan.FromSeconds(4) ? refusal : null;

        Assert.Equal(admitted, (await AdmitAsync(1)).Refusal is null);
    }

    [Fact]
    public async Task A_storage_node_found_dead_is_left_out_and_its_peer_is_told()
    {
        _parties.Disks = (node, _) =>
        {
            _parties.Failed = ["s0"];
            return node == "s0" ? new(Resource.Node, node, TimeSpan.FromSeconds(5)) : null;
        };

        Assert.Null((await AdmitAsync(1)).Refusal);
        Assert.Equal(["s0"], Assert.Single(_parties.Booked).Value.FailedNodes);
    }

    [Fact]
    public async Task Viewers_within_the_gang_window_share_one_reservation()
    {
        await AdmitAsync(1);
        _parties.Now += TimeSpan.FromSeconds(7);
        var follower = await AdmitAsync(2, entry: "i1");
        _parties.Now += TimeSpan.FromSeconds(7);

        Assert.Equal(("i0", Admitted.Ganged, TimeSpan.Zero), (follower.Owner, follower.How, follower.Delay));
        Assert.Equal(TimeSpan.FromSeconds(7), _parties.Sessions[("i0", 2)].Session.Lag);
        Assert.Equal(Admitted.Reserved, (await AdmitAsync(3)).How);
    }

    [Fact]
    public async Task A_ladder_is_reserved_whole_for_a_gang_only_once_a_second_viewer_comes()
    {
        var ladder = new StreamSchedule(SampleTimelines.Of(SampleTitles.Make("ladder", 60, [400_000, 2_000_000])));

        Admitted[] hows = [(await AdmitAsync(1, ladder)).How, (await AdmitAsync(2, ladder)).How, (await AdmitAsync(3, ladder)).How];

        Assert.Equal([Admitted.Reserved, Admitted.Reserved, Admitted.Ganged], hows);
        Assert.Equal([false, true, true], _parties.Sessions.Values.Select(reported => reported.Feed.Stream.Wide));
    }

    [Fact]
    public async Task A_cached_title_asks_no_storage_node_and_crosses_no_link()
    {
        Report("i1", cached: Film.Titles[0].Id);

        var result = await AdmitAsync(1);

        Assert.Equal(("i1", Admitted.Cached), (result.Owner, result.How));
        Assert.Empty(_parties.Booked);
        Assert.Empty(_directory.Links.Loads(_parties.Now));
    }

    [Fact]
    public async Task A_seek_retimes_a_lone_viewers_feed_but_leaves_a_gangs_alone()
    {
        await AdmitAsync(1);
        var first = _directory.FeedOf(1)!.Feed;
        await AdmitAsync(2);
        _parties.Now += TimeSpan.FromSeconds(5);

        await AdmitAsync(1, new(Film, From: TimeSpan.FromSeconds(40)), Arrival.Moved);
        Assert.Equal(4, _parties.Booked.Count);
        await AdmitAsync(2, new(Film, From: TimeSpan.FromSeconds(20)), Arrival.Moved);

        Assert.Equal(4, _parties.Booked.Count);
        Assert.All(_parties.Booked.Values, request => Assert.Equal(Precedence.Returning, request.Precedence));
        var retimed = _directory.FeedOf(2)!.Feed;
        Assert.Equal((first.Reservation, TimeSpan.FromSeconds(20)), (retimed.Reservation, retimed.Stream.From));
        Assert.NotEqual(first.ScheduleId, retimed.ScheduleId);
    }

    [Fact]
    public async Task A_dead_owners_gang_moves_to_another_with_its_schedule_and_no_new_load()
    {
        await AdmitAsync(1);
        _parties.Now += TimeSpan.FromSeconds(4);
        await AdmitAsync(2);
        _parties.Now += TimeSpan.FromSeconds(20);
        _directory.Lose("i0", _parties.Now);
        Assert.Single(_directory.ExpireOrphans(_parties.Now));

        await AdmitAsync(1, arrival: Arrival.Stranded, entry: "i1");
        await AdmitAsync(2, arrival: Arrival.Stranded, entry: "i1");

        var first = _parties.Sessions[("i1", 1)];
        var second = _parties.Sessions[("i1", 2)];
        Assert.Equal(
            (first.Feed, TimeSpan.FromSeconds(100), TimeSpan.FromSeconds(4)), (second.Feed, second.Feed.Zero, second.Session.Lag));
        Assert.Equal([first.Feed.Reservation, first.Feed.Reservation], _parties.Booked.Keys.Select(key => key.Reservation));
        Assert.Empty(_directory.ExpireOrphans(_parties.Now));
    }

    [Fact]
    public async Task A_viewer_who_leaves_a_gang_whose_owner_lives_is_new_load_and_is_tested()
    {
        await AdmitAsync(1);
        await AdmitAsync(2);
        var gang = _parties.Sessions[("i0", 1)].Feed.Reservation;

        await AdmitAsync(2, arrival: Arrival.Stranded, entry: "i1");

        var moved = _parties.Sessions[("i1", 2)].Feed.Reservation;
        Assert.Equal([gang, moved], _parties.Booked.Keys.Select(key => key.Reservation).Distinct());
        Assert.All(
            _parties.Booked.Values.Where(request => request.Reservation == moved),
            request => Assert.Equal(Precedence.Returning, request.Precedence));
    }

    [Fact]
    public async Task While_others_wait_a_client_is_held_to_its_limit_until_a_stream_ends_and_loopback_to_none()
    {
        await AdmitAsync(1, client: "10.0.0.1");
        await AdmitAsync(2, client: "10.0.0.1");
        await AdmitAsync(3);
        await AdmitAsync(4);

        Assert.Equal(Resource.Client, (await AdmitAsync(5, client: "10.0.0.1")).Refusal?.Resource);
        Assert.Null((await AdmitAsync(6)).Refusal);
        _parties.EndSession("i0", 1);
        Report("i0");
        Assert.Null((await AdmitAsync(7, client: "10.0.0.1")).Refusal);
    }

    [Fact]
    public async Task A_client_over_its_limit_is_told_so_even_by_a_node_that_has_no_serving_time_left()
    {
        await AdmitAsync(1, client: "10.0.0.1");
        await AdmitAsync(2, client: "10.0.0.1");
        var full = _directory.Owners["i0"] with { ServingRefusal = new(Resource.Overhead, "i0", TimeSpan.FromSeconds(10)) };
        _directory.Sync(new(full, [], []), _parties.Failed, _parties.Now);

        Assert.Equal(Resource.Client, (await AdmitAsync(3, client: "10.0.0.1")).Refusal?.Resource);
        Assert.Equal(Resource.Overhead, (await AdmitAsync(4, client: "10.0.0.2")).Refusal?.Resource);
    }

    [Fact]
    public async Task A_new_manager_gets_the_same_ledger_from_the_owners_reports()
    {
        await AdmitAsync(1, client: "10.0.0.1");
        _parties.Now += TimeSpan.FromSeconds(15);
        await AdmitAsync(2, entry: "i1");
        var before = _directory.Links.Loads(_parties.Now + TimeSpan.FromSeconds(2)).ToHashSet();

        _directory = Directory();
        Report("i0");
        Report("i1");

        Assert.Equal(before, _directory.Links.Loads(_parties.Now + TimeSpan.FromSeconds(2)).ToHashSet());
        Assert.Equal((1, "i1"), (_directory.StreamsOf("10.0.0.1"), _directory.FeedOf(2)?.Owner));
    }

    [Fact]
    public async Task A_report_of_changes_leaves_the_other_feeds_alone()
    {
        await AdmitAsync(1);
        _parties.Now += Rules.GangWindow;
        await AdmitAsync(2);
        _directory.BeginSync("i0");

        ReportEnded("i0", _directory.FeedOf(1)!.Feed.Reservation);

        Assert.Equal((null, "i0", 2), (_directory.FeedOf(1), _directory.FeedOf(2)?.Owner, _directory.Links.Bookings));
    }

    [Fact]
    public async Task A_feed_that_was_opened_after_a_report_was_asked_for_is_asked_about_in_the_next()
    {
        _directory.BeginSync("i0");
        await AdmitAsync(1);
        var reservation = _directory.FeedOf(1)!.Feed.Reservation;

        ReportEnded("i0", reservation);
        Assert.NotNull(_directory.FeedOf(1));
        Assert.Equal([reservation], _directory.BeginSync("i0"));

        ReportEnded("i0", reservation);
        Assert.Empty(_directory.Feeds);
    }

    [Fact]
    public async Task No_title_is_loaded_while_the_links_have_room_and_a_full_link_is_filled_to_its_mean_rate()
    {
        // The storage nodes' own links are as narrow, but carry half as much each.
        _directory = Directory(bandwidth: 2_600_000);
        Report("i0");
        var film = new StreamSchedule(SampleTimelines.Silent(seconds: 600));
        var loadedAfter = new List<int>();
        while ((await AdmitAsync((ulong)loadedAfter.Count + 1, film)).Refusal is null)
        {
            loadedAfter.Add(_parties.SchedulesLoaded);
            _parties.Now += Rules.GangWindow + TimeSpan.FromSeconds(0.3);
        }

        // At 125 kB/s the link holds 20, less the room for a newcomer's opening.
        Assert.Equal(0, loadedAfter[10]);
        Assert.InRange(loadedAfter.Count, 18, 20);
    }

    private static FeedDirectory Directory(long bandwidth = 100_000_000) =>
        new(new(new TreeTopology(new[] { "s0", "s1", "i0", "i1" }.ToDictionary(name => name, _ => new Site("", ""))),
            bandwidth, new Dictionary<Link, long>()));

    private void Report(string owner, params ObjectVersion[] cached)
    {
        _directory.BeginSync(owner);
        var feeds = _parties.Sessions.Where(pair => pair.Key.Owner == owner).GroupBy(pair => pair.Value.Feed, pair => pair.Value.Session);
        var state = new OwnerState(owner, 1, true, 0, cached.ToHashSet());
        var reports = feeds.Select(sessions => new FeedReport(sessions.Key, [.. sessions]));
        _directory.Sync(new(state, [.. reports]), _parties.Failed, _parties.Now);
    }

    private void ReportEnded(string owner, params ulong[] reservations) =>
        _directory.Sync(new(_directory.Owners[owner], [], reservations), _parties.Failed, _parties.Now);

    private Task<AdmissionResult> AdmitAsync(
        ulong viewer, StreamSchedule? schedule = null, Arrival arrival = Arrival.New, string entry = "i0", string client = "") =>
        new AdmissionCoordinator(_parties, _directory).AdmitAsync(
            new(new(viewer, client), _parties.OutlineOf(schedule ?? new(Film)), entry, arrival, arrival == Arrival.New ? "" : "i0")
            {
                OthersWait = true,
            },
            Rules);
}
