using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Sessions;

/// <summary>Who sits in which feed on one owner, and the buffers and serving time that they hold. It is not thread-safe.</summary>
/// <param name="reserveCache">Books a cached feed on the owner's own disk, in place of another reservation or of 0.</param>
internal sealed class SessionTable<T>(string node, Func<Feed, T> start, Func<Feed, ulong, Precedence, Refusal?> reserveCache)
    where T : OwnedFeed
{
    private readonly Dictionary<ulong, T> _feeds = [];
    private readonly Dictionary<ulong, T> _viewers = [];
    private readonly InterfaceLedger _ledger = new(node);

    /// <summary>Raised when a feed has a new viewer.</summary>
    public event Action<T>? SessionAdded;

    /// <summary>Raised when a feed has lost its last viewer.</summary>
    public event Action<T>? Closed;

    public InterfaceLoad Reserved => _ledger.Reserved;

    public IReadOnlyDictionary<ulong, T> Feeds => _feeds;

    public T? FeedOf(ulong viewer) => _viewers.GetValueOrDefault(viewer);

    public Refusal? Open(NewFeed first, TimeSpan now)
    {
        var feed = first.Feed;
        var session = first.Session;
        var precedence = first.Precedence;

        // A viewer who seeks gives back the old session, so that counts as free.
        var old = FeedOf(session.Viewer);
        var freed = old is null ? default : old.Viewers[session.Viewer].Load + (old.Viewers.Count == 1 ? old.Buffers : default);
        var refusal = _ledger.Test(first.Work + first.Buffers - freed, first.Rules.Limits, precedence)
            ?? (feed.Cached ? reserveCache(feed, old is { Viewers.Count: 1 } ? old.Feed.Reservation : 0, precedence) : null);
        if (refusal is not null)
        {
            return refusal;
        }

        EndSession(session.Viewer);
        var owned = _feeds[feed.Reservation] = start(feed);
        owned.Buffers = first.Buffers;
        owned.BufferedLag = session.Lag;
        _ledger.Add(first.Buffers);

        // A manager with another map has booked other reads than this owner will make.
        owned.Lease(resend: first.BookedOn != owned.Placed.PlacementDigest);
        OfferToGang(owned, precedence, first.Rules);
        Add(owned, session, first.Work, now);
        return null;
    }

    public Refusal? Join(ulong reservation, ViewerSession session, Precedence precedence, OwnerRules rules, TimeSpan now)
    {
        if (!_feeds.TryGetValue(reservation, out var owned) || (precedence != Precedence.Restored && now >= owned.JoinableUntil))
        {
            return new(Resource.Buffer, node, TimeSpan.Zero);
        }

        var work = InterfaceLoad.OfViewer(owned.Placed);
        var refusal = _ledger.Test(work, rules.Limits, precedence)
            ?? (session.Lag > owned.BufferedLag ? TryResize(owned, session.Lag, precedence, rules) : null);
        if (refusal is null && !owned.Viewers.ContainsKey(session.Viewer))
        {
            EndSession(session.Viewer);
            Add(owned, session, work, now);
        }

        return refusal;
    }

    public void EndSession(ulong id)
    {
        if (!_viewers.Remove(id, out var owned) || !owned.Viewers.Remove(id, out var viewer))
        {
            return;
        }

        _ledger.Release(viewer.Load);
        if (owned.Viewers.Count == 0)
        {
            _feeds.Remove(owned.Feed.Reservation);
            _ledger.Release(owned.Buffers);
            Closed?.Invoke(owned);
        }
    }

    /// <summary>
    /// Frees the sessions of viewers who are done or gone, follows a restripe, and gives back buffers kept for followers.
    /// </summary>
    /// <param name="placed">The feed's timeline as the map has it now; null when its title is gone.</param>
    /// <returns>Whether the feed goes on.</returns>
    public bool Tend(T owned, PlacedTimeline? placed, OwnerRules rules, TimeSpan now)
    {
        var position = owned.Feed.PositionAt(now);
        foreach (var (id, viewer) in owned.Viewers)
        {
            if (placed is null || viewer.HasLeft(placed, position, now) || viewer.HasFinished(placed))
            {
                EndSession(id);
            }
        }

        if (placed is null || owned.Viewers.Count == 0)
        {
            return false;
        }

        if (placed != owned.Placed)
        {
            owned.Feed = owned.Feed.Of(placed);
            owned.Lease(resend: true);
        }

        if (now >= owned.JoinableUntil && owned.BufferedLag > TimeSpan.Zero && owned.GreatestLag < owned.BufferedLag)
        {
            TryResize(owned, owned.GreatestLag, Precedence.Restored, rules);
        }

        return true;
    }

    /// <summary>Holds the first chunks for followers, if there are buffers for that.</summary>
    private void OfferToGang(T owned, Precedence precedence, OwnerRules rules)
    {
        var window = rules.GangWindow;
        if (precedence == Precedence.Newcomer && owned.Feed.Schedule.AllowsGang && window > TimeSpan.Zero
            && (window <= owned.BufferedLag || TryResize(owned, window, precedence, rules) is null))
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

    private void Add(T owned, ViewerSession session, InterfaceLoad work, TimeSpan now)
    {
        _ledger.Add(work);

        // An adopted viewer is somewhere ahead of the schedule; a new one is at its start.
        var position = owned.Feed.PositionAt(now) - session.Lag;
        var adopted = position > owned.Feed.Schedule.From + StreamSchedule.Opening;
        owned.Viewers[session.Viewer] = new(session, work, adopted ? position : owned.Feed.Schedule.From, now) { Adopted = adopted };
        _viewers[session.Viewer] = owned;
        SessionAdded?.Invoke(owned);
    }
}
