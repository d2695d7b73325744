using Rondo.Core.Network;
using Rondo.Core.Streams;
using Rondo.Core.Tests.Streams;

namespace Rondo.Core.Tests.Network;

public sealed class LinkLedgerTests
{
    private static readonly MeshTopology Mesh = new(new Dictionary<string, Cell>
    {
        ["s0"] = new(0, 0),
        ["s1"] = new(1, 0),
        ["near"] = new(0, 1),
        ["far"] = new(1, 2),
    });

    [Fact]
    public void A_mesh_routes_along_the_row_and_then_the_column() =>
        Assert.Equal(["r0c0->r0c1", "r0c1->r0c2", "r0c2->r1c2"], Mesh.Route("s0", "far").Select(link => link.ToString()));

    [Theory]
    [InlineData("same-host", "s->host/a host/a->same-host")]
    [InlineData("same-zone", "s->host/a host/a->zone/x zone/x->host/b host/b->same-zone")]
    [InlineData("far", "s->host/a host/a->zone/x zone/x->core core->zone/y zone/y->host/c host/c->far")]
    [InlineData("unknown", "")]
    public void A_tree_climbs_only_as_far_as_it_must(string to, string links)
    {
        var tree = new TreeTopology(new Dictionary<string, Site>
        {
            ["s"] = new("a", "x"),
            ["same-host"] = new("a", "x"),
            ["same-zone"] = new("b", "x"),
            ["far"] = new("c", "y"),
        });

        Assert.Equal(links, string.Join(' ', tree.Route("s", to)));
    }

    [Fact]
    public void A_full_link_is_named_while_another_route_stays_open()
    {
        var ledger = Ledger(narrow: new("r0c1", "r0c2"), bandwidth: 10_000);

        var refusal = TryBook(ledger, To("far", TimeSpan.Zero), TimeSpan.Zero);

        Assert.Equal("r0c1->r0c2", refusal?.Link.Link.ToString());
        Assert.Null(TryBook(ledger, To("near", TimeSpan.Zero), TimeSpan.Zero));
    }

    [Fact]
    public void A_stream_that_does_not_fit_this_window_is_told_the_first_that_it_fits()
    {
        // One stream's opening fills the link, and its steady rate a third of it.
        var ledger = Ledger(narrow: new("r0c0", "r0c1"), bandwidth: 300_000);
        Assert.Null(TryBook(ledger, To("near", TimeSpan.Zero), TimeSpan.Zero));

        var later = TryBook(ledger, To("near", TimeSpan.Zero), TimeSpan.Zero)!.RetryAfter;

        Assert.NotNull(TryBook(ledger, To("near", TimeSpan.Zero, delay: later - StreamConnectivityMatrix.Window), TimeSpan.Zero));
        Assert.Null(TryBook(ledger, To("near", TimeSpan.Zero, delay: later), TimeSpan.Zero));
    }

    [Fact]
    public void A_start_that_is_too_steep_for_an_idle_link_fits_when_it_is_held()
    {
        var ledger = Ledger(narrow: new("r0c0", "r0c1"), bandwidth: 200_000);

        var later = TryBook(ledger, To("near", TimeSpan.Zero), TimeSpan.Zero)!.RetryAfter;

        Assert.Equal(StreamConnectivityMatrix.Window, later);
        Assert.Null(TryBook(ledger, To("near", TimeSpan.Zero, delay: later), TimeSpan.Zero));
    }

    [Fact]
    public void A_viewer_is_booked_for_every_byte_and_released_whole_at_any_later_time()
    {
        var ledger = new LinkLedger(ViewerTopology.Plan([(ViewerTopology.Uplink, 1_000_000)]));
        var schedule = new StreamSchedule(SampleTimelines.Silent());
        var random = new Random(3);
        for (var now = TimeSpan.Zero; now < TimeSpan.FromMinutes(30); now += TimeSpan.FromSeconds(random.NextDouble()))
        {
            var traffic = Traffic.ToViewer(StreamOutline.Of(schedule), now, site: "");
            traffic.Schedule = schedule;
            ledger.Book(traffic, now);
            var booked = ledger.Loads(now, windows: 100).Single().Share * 100 * 1_000_000;
            now += schedule.End * random.NextDouble();
            ledger.Release(traffic, now);

            Assert.Equal(schedule.Reads().Sum(read => read.Read.Bytes), booked, tolerance: 1000);
            Assert.Equal(0, ledger.Loads(now, windows: 100).Single().Share);
        }
    }

    [Fact]
    public void A_link_never_carries_more_than_it_can_and_is_empty_once_all_are_released()
    {
        var random = new Random(7);
        var now = TimeSpan.Zero;
        var refused = 0;
        var ledger = Ledger(narrow: new("r0c0", "r0c1"), bandwidth: 900_000);
        var booked = new List<Traffic>();
        while (now < TimeSpan.FromMinutes(25))
        {
            now += TimeSpan.FromSeconds(random.NextDouble() * 4);
            var traffic = To(random.Next(2) == 0 ? "near" : "far", now);
            if (TryBook(ledger, traffic, now) is null)
            {
                booked.Add(traffic);
            }
            else
            {
                refused++;
                ledger.Release(booked[^1], now);
                booked.RemoveAt(booked.Count - 1);
            }

            Assert.All(ledger.Loads(now, windows: 1), load => Assert.InRange(load.Share, 0, 1));
        }

        booked.ForEach(traffic => ledger.Release(traffic, now));

        Assert.True(refused > 10);
        Assert.All(ledger.Loads(now, windows: 100), load => Assert.Equal(0, load.Share));
    }

    [Fact]
    public void A_link_is_booked_for_all_the_bytes_that_cross_it()
    {
        var ledger = Ledger(narrow: new("r0c0", "r0c1"), bandwidth: 1_000_000);
        var traffic = To("near", TimeSpan.Zero);
        TryBook(ledger, traffic, TimeSpan.Zero);

        var share = ledger.Loads(TimeSpan.Zero, windows: 100).Single(load => load.Link == new Link("r0c0", "r0c1")).Share;

        Assert.Equal(traffic.Schedule!.Reads().Where(read => read.Holders[0] == "s0").Sum(read => read.Read.Bytes),
            share * 100 * 1_000_000, tolerance: 100);
    }

    [Fact]
    public void A_flat_booking_holds_its_peak_rate_until_it_is_refined()
    {
        var ledger = Ledger(narrow: new("r0c0", "r0c1"), bandwidth: 600_000);
        var first = To("near", TimeSpan.Zero);
        var schedule = first.Schedule!;
        first.Schedule = null;
        Assert.True(ledger.FitsAtFlatRate(first, TimeSpan.Zero, 1));
        ledger.Book(first, TimeSpan.Zero);

        var now = TimeSpan.FromSeconds(2);
        Assert.False(ledger.FitsAtFlatRate(To("near", now), now, 1));
        Assert.True(ledger.FitsAtFlatRate(To("near", now), now, 1, replaced: first));
        Assert.NotNull(ledger.FindFullLink(To("near", now), now, 0.9));

        ledger.Refine(first, schedule, now);
        Assert.Null(ledger.FindFullLink(To("near", now), now, 0.9));
    }

    [Fact]
    public void A_link_that_is_faster_than_the_disks_behind_it_is_never_full()
    {
        var ledger = Ledger(narrow: new("r0c0", "r0c1"), bandwidth: 10_000);
        Assert.False(ledger.FitsAtFlatRate(To("near", TimeSpan.Zero), TimeSpan.Zero, 1));

        ledger.SetDiskBandwidth("s0", 9000);
        Assert.True(ledger.FitsAtFlatRate(To("near", TimeSpan.Zero), TimeSpan.Zero, 1));
    }

    [Fact]
    public void Streams_are_booked_again_when_a_route_changes_and_not_when_a_bandwidth_does()
    {
        var ledger = Ledger(narrow: new("r0c0", "r0c1"), bandwidth: 1_000_000);
        TryBook(ledger, To("near", TimeSpan.Zero), TimeSpan.Zero);

        ledger.Configure(new(Mesh, 10_000, new Dictionary<Link, long>()), TimeSpan.Zero);
        Assert.Equal(1, ledger.Bookings);
        Assert.NotNull(TryBook(ledger, To("near", TimeSpan.Zero), TimeSpan.Zero));

        var moved = new MeshTopology(new Dictionary<string, Cell> { ["s0"] = new(0, 2), ["s1"] = new(0, 2), ["near"] = new(0, 1) });
        ledger.Configure(new(moved, 1_000_000, new Dictionary<Link, long>()), TimeSpan.Zero);
        var (link, share) = Assert.Single(ledger.Loads(TimeSpan.Zero));
        Assert.Equal("r0c2->r0c1", link.ToString());
        Assert.Equal(0.125, share, tolerance: 0.01);
    }

    [Fact]
    public void A_stream_that_began_before_the_managers_clock_is_booked_and_released_whole()
    {
        var ledger = Ledger(narrow: new("r0c0", "r0c1"), bandwidth: 1_000_000);
        var now = TimeSpan.FromSeconds(0.1);
        foreach (var tenths in Enumerable.Range(1, 50))
        {
            var traffic = To("near", zero: TimeSpan.FromSeconds(-tenths / 10.0));
            ledger.Book(traffic, now);
            ledger.Release(traffic, now);
        }

        Assert.All(ledger.Loads(now), load => Assert.Equal(0, load.Share));
    }

    private static LinkLedger Ledger(Link narrow, long bandwidth) =>
        new(new(Mesh, 1_000_000_000, new Dictionary<Link, long> { [narrow] = bandwidth }));

    private static FullLink? TryBook(LinkLedger ledger, Traffic traffic, TimeSpan now)
    {
        var full = ledger.FindFullLink(traffic, now, share: 1);
        if (full is null)
        {
            ledger.Book(traffic, now);
        }

        return full;
    }

    private static Traffic To(string owner, TimeSpan zero, TimeSpan delay = default)
    {
        var schedule = new StreamSchedule(SampleTimelines.Silent(), Delay: delay);
        return new(StreamOutline.Of(schedule), zero, owner, new HashSet<string>()) { Schedule = schedule };
    }
}
