using Rondo.Core.Admission.Managing;

namespace Rondo.Core.Admission.Sessions;

internal readonly record struct OwnerRules(InterfaceLimits Limits, TimeSpan ReadAhead, TimeSpan GangWindow);

/// <summary>A new feed and its first viewer. Sizing them walks the whole title, so it is done before any lock is taken.</summary>
internal sealed class NewFeed(Feed feed, ViewerSession session, Precedence precedence, OwnerRules rules)
{
    public Feed Feed => feed;

    public ViewerSession Session => session;

    public Precedence Precedence => precedence;

    public OwnerRules Rules => rules;

    /// <summary>The digest of the placement on which the manager booked the disks.</summary>
    public required ulong BookedOn { get; init; }

    public InterfaceLoad Work { get; } = InterfaceLoad.OfViewer(feed.Schedule.Placed);

    public InterfaceLoad Buffers { get; } = InterfaceLoad.OfBuffers(feed.Schedule, rules.ReadAhead, session.Lag);
}
