using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Sessions;

/// <summary>The settings by which an interface node admits.</summary>
internal readonly record struct OwnerRules(InterfaceLimits Limits, TimeSpan ReadAhead, TimeSpan GangWindow, TimeSpan ClaimTimeout);

/// <summary>Which viewer is in which feed on one interface node, and the buffers and serving time that they hold.</summary>
/// <param name="reserveCache">Books a cached feed on the node's own disk, in place of another reservation or of 0.</param>
internal sealed class SessionTable<T>(
    string node, Func<Feed, T> start, Func<Feed, ulong, Precedence, Refusal?> reserveCache, ProcessorLedger? processor = null)
    where T : OwnedFeed
{
    private readonly Dictionary<ulong, T> _feeds = [];
    private readonly Dictionary<ulong, T> _viewers = [];
    private readonly InterfaceLedger _ledger = new(node, processor);
    private InterfaceLoad _forwarded;

    /// <summary>Raised when a feed has gained a viewer, lost one that was not its last, or moved to other storage nodes.</summary>
    public event Action<T>? Changed;

    /// <summary>Raised when a feed has lost its last viewer.</summary>
    public event Action<T>? Closed;

    /// <summary>Raised when a viewer has been silent for so long that its session ends. It may only have paused.</summary>
    public event Action<T>? Abandoned;

    public InterfaceLoad Reserved => _ledger.Reserved;

    public IReadOnlyDictionary<ulong, T> Feeds => _feeds;

    public int Viewers => _viewers.Count;

    public T? FeedOf(ulong viewer) => _viewers.GetValueOrDefault(viewer);

    /// <summary>Books what the node passes on for other owners, in place of what it last said.</summary>
    public void SetForwarded(InterfaceLoad load)
    {
        _ledger.Add(load - _forwarded);
        _forwarded = load;
    }

    /// <summary>Whether there is any serving time left for newcomers.</summary>
    public Refusal? TestServing(OwnerRules rules) =>
        _ledger.Test(new(BufferBytes: 0, BytesPerSecond: 1, RequestsPerHour: 0), rules.Limits, Precedence.Newcomer)
            is { Resource: not Resource.Buffer } refusal ? refusal : null;

    /// <summary>Starts a feed for its first viewer.</summary>
    /// <param name="bookedOn">The digest of the placement on which the manager booked the disks.</param>
    public Refusal? Open(Feed feed, ViewerSession session, Precedence precedence, ulong bookedOn, OwnerRules rules, TimeSpan now)
    {
        var work = InterfaceLoad.OfViewer(feed.Schedule.Placed, feed.Schedule.Rate);
        var buffers = InterfaceLoad.OfBuffers(feed.Schedule, rules.ReadAhead, session.Lag);

        // A viewer who seeks gives back the old session, and the old feed if nobody else is in it. Those count as free.
        var old = FeedOf(session.Viewer);
        var replaced = old?.Viewers.Count == 1 ? old : null;
        var earlier = old?.Viewers[session.Viewer];
        var freed = (earlier?.Load ?? default) + (replaced?.Buffers ?? default);
        var refusal = _ledger.Test(work + buffers - freed, rules.Limits, precedence);
        if (refusal is null && feed.Cached)
        {
            refusal = reserveCache(feed, replaced?.Feed.Reservation ?? 0, precedence);
        }

        if (refusal is not null)
        {
            return refusal;
        }

        EndSession(session.Viewer);
        var owned = start(feed);
        _feeds.Add(feed.Reservation, owned);
        owned.Buffers = buffers;
        owned.BufferedLag = session.Lag;
        _ledger.Add(buffers);

        // A manager with another map has booked other reads than this node will make.
        owned.Lease(resend: bookedOn != owned.Placed.PlacementDigest);
        OfferToGang(owned, precedence, rules);
        Add(owned, session, work, earlier, now);
        return null;
    }

    /// <summary>Adds a viewer to a feed that is running.</summary>
    public Refusal? Join(ulong reservation, ViewerSession session, Precedence precedence, OwnerRules rules, TimeSpan now)
    {
        if (!_feeds.TryGetValue(reservation, out var owned) || (precedence != Precedence.Restored && now >= owned.JoinableUntil))
        {
            return new(Resource.Buffer, node, TimeSpan.Zero);
        }

        var work = InterfaceLoad.OfViewer(owned.Placed, owned.Feed.Schedule.Rate);
        var refusal = _ledger.Test(work, rules.Limits, precedence);
        if (refusal is null && session.Lag > owned.BufferedLag)
        {
            refusal = TryResize(owned, session.Lag, precedence, rules);
        }

        if (refusal is null && !owned.Viewers.ContainsKey(session.Viewer))
        {
            EndSession(session.Viewer);
            Add(owned, session, work, earlier: null, now);
        }

        return refusal;
    }

    public void EndSession(ulong id)
    {
        if (!_viewers.Remove(id, out var owned))
        {
            return;
        }

        owned.Viewers.Remove(id, out var viewer);
        Invariant.Check(viewer is not null, "a viewer is in the feed that the table gives for it");
        _ledger.Release(viewer.Load);
        if (owned.Viewers.Count > 0)
        {
            Changed?.Invoke(owned);
            return;
        }

        _feeds.Remove(owned.Feed.Reservation);
        _ledger.Release(owned.Buffers);
        Invariant.Check(_feeds.Count > 0 || Reserved == _forwarded, "without feeds nothing is reserved");
        Closed?.Invoke(owned);
    }

    /// <summary>Ends the sessions of viewers who are done or gone, and gives back buffers that were kept for a gang.</summary>
    /// <returns>Whether the feed goes on.</returns>
    public bool Expire(T owned, OwnerRules rules, TimeSpan now)
    {
        foreach (var (id, viewer) in owned.Viewers)
        {
            if (viewer.HasFinished(owned.Placed))
            {
                EndSession(id);
            }
            else if (viewer.HasLeft(owned.Feed, rules.ClaimTimeout, now))
            {
                Abandoned?.Invoke(owned);
                EndSession(id);
            }
        }

        if (owned.Viewers.Count == 0)
        {
            return false;
        }

        if (now >= owned.JoinableUntil && owned.BufferedLag > TimeSpan.Zero && owned.GreatestLag < owned.BufferedLag)
        {
            TryResize(owned, owned.GreatestLag, Precedence.Restored, rules);
        }

        return true;
    }

    /// <summary>Follows a restripe or a repair, after which the storage nodes must be sent the schedule again.</summary>
    /// <param name="placed">The feed's timeline as the map has it now; null when its title is gone, which ends the feed.</param>
    public void Relocate(T owned, PlacedTimeline? placed)
    {
        if (placed is null)
        {
            foreach (var id in owned.Viewers.Keys.ToArray())
            {
                EndSession(id);
            }
        }
        else if (owned.Viewers.Count > 0)
        {
            owned.Feed = owned.Feed.PlacedAs(placed);
            owned.Lease(resend: true);
            Changed?.Invoke(owned);
        }
    }

    /// <summary>Holds the first chunks for viewers who may follow, if there are buffers for that.</summary>
    private void OfferToGang(T owned, Precedence precedence, OwnerRules rules)
    {
        var window = rules.GangWindow;
        if (precedence != Precedence.Newcomer || !owned.Feed.Schedule.AllowsGang || window <= TimeSpan.Zero)
        {
            return;
        }

        var refusal = window > owned.BufferedLag ? TryResize(owned, window, precedence, rules) : null;
        if (refusal is null)
        {
            owned.JoinableUntil = owned.Feed.Zero + window;
        }
    }

    private Refusal? TryResize(T owned, TimeSpan lag, Precedence precedence, OwnerRules rules)
    {
        var buffers = InterfaceLoad.OfBuffers(owned.Feed.Schedule, rules.ReadAhead, lag);
        var refusal = _ledger.Test(buffers - owned.Buffers, rules.Limits, precedence);
        if (refusal is null)
        {
            _ledger.Add(buffers - owned.Buffers);
            owned.Buffers = buffers;
            owned.BufferedLag = lag;
        }

        return refusal;
    }

    /// <param name="earlier">The same player's session that this one replaces.</param>
    private void Add(T owned, ViewerSession session, InterfaceLoad work, Viewer? earlier, TimeSpan now)
    {
        _ledger.Add(work);

        // A viewer who comes from another owner is somewhere along the schedule; a new one is at its start.
        var schedule = owned.Feed.Schedule;
        var position = owned.Feed.PositionAt(now - session.Lag);
        var adopted = position > schedule.From + StreamSchedule.Opening;
        var from = adopted ? position : schedule.From;
        var viewer = new Viewer(session, work, from, now) { Adopted = adopted, Profile = earlier?.Profile ?? new() };
        if (earlier is not null && session.Continues)
        {
            viewer.Continue(earlier);
        }
        else
        {
            viewer.Profile.Playhead.Set(from + schedule.Skip, now);
        }

        owned.Viewers.Add(session.Viewer, viewer);
        _viewers.Add(session.Viewer, owned);
        Changed?.Invoke(owned);
    }
}
