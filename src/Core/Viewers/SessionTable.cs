using Rondo.Core.Admission;
using Rondo.Core.Streams;

namespace Rondo.Core.Viewers;

/// <summary>The settings by which an interface node admits.</summary>
/// <param name="LongestSilence">After this a session ends, if the manager has not ended it sooner.</param>
internal readonly record struct OwnerRules(InterfaceLimits Limits, TimeSpan ReadAhead, TimeSpan GangWindow, TimeSpan LongestSilence)
{
    /// <summary>What each viewer needs for the packaging of its chunks.</summary>
    public int PackagingBytes { get; init; }
}

/// <summary>Which viewer is in which feed on one interface node, and the buffers and serving time that they hold.</summary>
/// <param name="reserveCache">Books a cached feed on the node's own disk, in place of another reservation or of 0.</param>
internal sealed class SessionTable<T>(
    string node, Func<Feed, T> start, Func<Feed, ulong, Precedence, Refusal?> reserveCache, ProcessorLedger? processor = null)
    where T : OwnedFeed
{
    private readonly Dictionary<ulong, T> _feeds = [];
    private readonly Dictionary<ulong, T> _viewers = [];
    private readonly InterfaceLedger _ledger = new(node, processor);
    private readonly VectorMemory _vectors = new();
    private InterfaceLoad _forwarded;

    /// <summary>Raised when a feed has another schedule or other viewers, or one of them has fallen silent or come back.</summary>
    public event Action<T>? Changed;

    /// <summary>Raised when a feed has lost its last viewer.</summary>
    public event Action<T>? Closed;

    /// <summary>Raised when the session of a silent viewer ends. It may only have paused.</summary>
    public event Action<T>? Abandoned;

    /// <summary>Raised when a viewer has been sent its last chunk, with the time at which it will have played that.</summary>
    public event Action<ulong, TimeSpan>? Finished;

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

    /// <summary>Starts a feed for its first viewer, or retimes the one that the viewer has to itself.</summary>
    public Refusal? Open(Feed feed, ViewerSession session, Precedence precedence, OwnerRules rules, TimeSpan now)
    {
        var old = FeedOf(session.Viewer);
        var own = old?.Viewers.Count == 1 ? old : null;
        var retimed = _feeds.GetValueOrDefault(feed.Reservation);
        if (retimed is not null && retimed != own)
        {
            // A follower has joined since the manager decided.
            return new(Resource.Buffer, node, TimeSpan.Zero);
        }

        // The viewer's old session, and the old feed if nobody else is in it, count as free.
        var placed = feed.Schedule.Placed;
        var viewer = old?.Viewers[session.Viewer] ?? new(session);
        var work = WorkOf(feed, rules);
        var buffers = BuffersOf(feed, rules, session.Lag);
        var added = work + buffers + _vectors.Lacking(placed) - viewer.Load - (own?.Buffers ?? default);
        var refusal = _ledger.Test(added, rules.Limits, precedence);
        if ((refusal ?? (feed.Cached ? reserveCache(feed, own?.Feed.Reservation ?? 0, precedence) : null)) is { } refused)
        {
            return refused;
        }

        var owned = retimed ?? Start(feed);
        owned.Feed = feed;
        owned.JoinableUntil = default;
        SetBuffers(owned, buffers, session.Lag);
        OfferToGang(owned, precedence, rules);
        if (old != owned)
        {
            EndSession(session.Viewer);
        }

        var hasJumped = old is null || !session.Continues;
        Add(owned, viewer, session, work);
        if (hasJumped)
        {
            owned.DropChunks();
            viewer.Begin(feed, now);
        }

        Changed?.Invoke(owned);
        return null;
    }

    /// <summary>Adds a viewer to a feed that is running.</summary>
    public Refusal? Join(ulong reservation, ViewerSession session, Precedence precedence, OwnerRules rules, TimeSpan now)
    {
        if (!_feeds.TryGetValue(reservation, out var owned) || (precedence != Precedence.Restored && now >= owned.JoinableUntil))
        {
            return new(Resource.Buffer, node, TimeSpan.Zero);
        }

        var work = WorkOf(owned.Feed, rules);
        var refusal = _ledger.Test(work, rules.Limits, precedence);
        if (refusal is null && session.Lag > owned.BufferedLag)
        {
            refusal = TryResize(owned, session.Lag, precedence, rules);
        }

        if (refusal is null && !owned.Viewers.ContainsKey(session.Viewer))
        {
            EndSession(session.Viewer);
            var viewer = new Viewer(session);
            Add(owned, viewer, session, work);
            viewer.Begin(owned.Feed, now);
            Changed?.Invoke(owned);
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
        viewer.Load = default;
        if (owned.Viewers.Count > 0)
        {
            Changed?.Invoke(owned);
            return;
        }

        _feeds.Remove(owned.Feed.Reservation);
        _ledger.Release(owned.Buffers + _vectors.Remove(owned.Placed));
        Invariant.Check(_feeds.Count > 0 || Reserved == _forwarded, "without feeds nothing is reserved");
        Closed?.Invoke(owned);
    }

    /// <summary>Ends a session, unless its viewer has come back.</summary>
    public void EndIfSilent(ulong id, TimeSpan now)
    {
        if (FeedOf(id) is { } owned && owned.Viewers[id].IsSilent(owned.Feed, now))
        {
            Abandoned?.Invoke(owned);
            EndSession(id);
        }
    }

    /// <summary>Ends the sessions of viewers who are done or gone, and gives back buffers that were kept for a gang.</summary>
    /// <returns>Whether the feed goes on.</returns>
    public bool Expire(T owned, OwnerRules rules, TimeSpan now)
    {
        foreach (var (id, viewer) in owned.Viewers)
        {
            Presence? silent = viewer.IsSilent(owned.Feed, now) ? viewer.Presence : null;
            if (viewer.HasFinished(owned.Placed))
            {
                Finished?.Invoke(id, now + ((owned.Placed.Duration - viewer.Pace.PlayheadAt(now)) / viewer.Pace.Rate));
                EndSession(id);
            }
            else if (viewer.HasLeft(owned.Feed, rules.LongestSilence, now))
            {
                Abandoned?.Invoke(owned);
                EndSession(id);
            }
            else if (silent != viewer.Session.Silent)
            {
                viewer.Session = viewer.Session with { Silent = silent };
                Changed?.Invoke(owned);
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
            Changed?.Invoke(owned);
        }
    }

    private static InterfaceLoad BuffersOf(Feed feed, OwnerRules rules, TimeSpan lag) =>
        feed.IsAtEdge ? new(0, 0, 0, Feeds: 1) : InterfaceLoad.OfBuffers(feed.Schedule, rules.ReadAhead, lag);

    private static InterfaceLoad WorkOf(Feed feed, OwnerRules rules) =>
        InterfaceLoad.OfViewer(feed.Schedule.Placed, feed.Schedule.Rate) with { BufferBytes = rules.PackagingBytes };

    private T Start(Feed feed)
    {
        var owned = start(feed);
        _feeds.Add(feed.Reservation, owned);
        _ledger.Add(_vectors.Add(owned.Placed));
        return owned;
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
        var buffers = BuffersOf(owned.Feed, rules, lag);
        var refusal = _ledger.Test(buffers - owned.Buffers, rules.Limits, precedence);
        if (refusal is null)
        {
            SetBuffers(owned, buffers, lag);
        }

        return refusal;
    }

    private void SetBuffers(T owned, InterfaceLoad buffers, TimeSpan lag)
    {
        _ledger.Add(buffers - owned.Buffers);
        owned.Buffers = buffers;
        owned.BufferedLag = lag;
    }

    private void Add(T owned, Viewer viewer, ViewerSession session, InterfaceLoad work)
    {
        _ledger.Add(work - viewer.Load);
        viewer.Load = work;
        viewer.Session = session with { Silent = null };
        owned.Viewers[session.Viewer] = viewer;
        _viewers[session.Viewer] = owned;
    }
}
