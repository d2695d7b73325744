using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Seating;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Admission.Seating;

public sealed class SeatTableTests
{
    private static readonly HomeRules Rules = new(new(1 << 30, 1 << 30, 1000, 0), TimeSpan.FromSeconds(5), TimeSpan.Zero);

    private static readonly Title Title = new(
        new("title", "1"), TimeSpan.Zero, [new() { Id = 0, Kind = StrandKind.Video, Timescale = 1, Chunks = [new(0, 2, 1000, 0)] }]);

    [Theory]
    [InlineData(7, false)]
    [InlineData(8, true)]
    public void A_home_sends_the_disks_its_own_schedule_when_the_manager_booked_another_placement(ulong bookedOn, bool resends)
    {
        var showing = new Showing("title", Programme.Whole(Title), _ => ["a", "b"]) { PlacementDigest = 7 };
        var seats = new SeatTable<HomedFeed>("home", feed => new(feed), (_, _, _) => null);
        var first = new FirstSeat(new(1, new(showing), TimeSpan.Zero), new Seat(2, ""), Precedence.Newcomer, Rules) { BookedOn = bookedOn };

        Assert.Null(seats.Open(first, TimeSpan.Zero));

        Assert.Equal(new() { ["a"] = resends, ["b"] = resends }, seats.Feeds[1].Leases);
    }
}
