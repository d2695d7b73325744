using Rondo.Core.Admission.Managing;

namespace Rondo.Core.Admission.Seating;

internal readonly record struct HomeRules(InterfaceLimits Limits, TimeSpan ReadAhead, TimeSpan GangWindow);

/// <summary>A new feed and its first viewer. Sizing them walks the whole title, so it is done before any lock is taken.</summary>
internal sealed class FirstSeat(Feed feed, Seat seat, Precedence precedence, HomeRules rules)
{
    public Feed Feed => feed;

    public Seat Seat => seat;

    public Precedence Precedence => precedence;

    public HomeRules Rules => rules;

    /// <summary>The digest of the placement on which the manager booked the disks.</summary>
    public required ulong BookedOn { get; init; }

    public InterfaceLoad Work { get; } = InterfaceLoad.OfViewer(feed.Schedule.Showing);

    public InterfaceLoad Buffers { get; } = InterfaceLoad.OfBuffers(feed.Schedule, rules.ReadAhead, seat.Lag);
}
