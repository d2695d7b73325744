using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Sessions;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Admission.Sessions;

public sealed class SessionTableTests
{
    private static readonly OwnerRules Rules = new(new(1 << 30, 1 << 30, 1000, 0), TimeSpan.FromSeconds(5), TimeSpan.Zero);

    private static readonly Title Title = new(
        new("title", "1"), TimeSpan.Zero, [new() { Id = 0, Kind = StrandKind.Video, Timescale = 1, Chunks = [new(0, 2, 1000, 0)] }]);

    [Theory]
    [InlineData(7, false)]
    [InlineData(8, true)]
    public void An_owner_sends_the_disks_its_own_schedule_when_the_manager_booked_another_placement(ulong bookedOn, bool resends)
    {
        var placed = new PlacedTimeline("title", Timeline.Whole(Title), _ => ["a", "b"]) { PlacementDigest = 7 };
        var sessions = new SessionTable<OwnedFeed>("owner", feed => new(feed), (_, _, _) => null);
        var first = new NewFeed(new(1, new(placed), TimeSpan.Zero), new ViewerSession(2, ""), Precedence.Newcomer, Rules) { BookedOn = bookedOn };

        Assert.Null(sessions.Open(first, TimeSpan.Zero));

        Assert.Equal(new() { ["a"] = resends, ["b"] = resends }, sessions.Feeds[1].Leases);
    }
}
