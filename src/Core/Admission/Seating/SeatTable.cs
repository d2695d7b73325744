using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Seating;

/// <summary>Who sits in which feed on one home, and the buffers and serving time that they hold. It is not thread-safe.</summary>
/// <param name="reserveCache">Books a cached feed on the home's own disk, in place of another reservation or of 0.</param>
internal sealed class SeatTable<T>(string node, Func<Feed, T> start, Func<Feed, ulong, Precedence, Refusal?> reserveCache)
    where T : HomedFeed
{
    private readonly Dictionary<ulong, T> _feeds = [];
    private readonly Dictionary<ulong, T> _viewers = [];
    private readonly InterfaceLedger _ledger = new(node);

    /// <summary>Raised when a feed has a new viewer.</summary>
    public event Action<T>? Seated;

    /// <summary>Raised when a feed has lost its last viewer.</summary>
    public event Action<T>? Closed;

    public InterfaceLoad Reserved => _ledger.Reserved;

    public IReadOnlyDictionary<ulong, T> Feeds => _feeds;

    public T? FeedOf(ulong viewer) => _viewers.GetValueOrDefault(viewer);

    public Refusal? Open(FirstSeat first, TimeSpan now)
    {
        var (feed, seat, precedence) = (first.Feed, first.Seat, first.Precedence);

        // A viewer who seeks gives back the old seat, so that counts as free.
        var old = FeedOf(seat.Viewer);
        var freed = old is null ? default : old.Viewers[seat.Viewer].Load + (old.Viewers.Count == 1 ? old.Buffers : default);
        var refusal = _ledger.Test(first.Work + first.Buffers - freed, first.Rules.Limits, precedence)
            ?? (feed.Cached ? reserveCache(feed, old is { Viewers.Count: 1 } ? old.Feed.Reservation : 0, precedence) : null);
        if (refusal is not null)
        {
            return refusal;
        }

        Unseat(seat.Viewer);
        var homed = _feeds[feed.Reservation] = start(feed);
        (homed.Buffers, homed.BufferedLag) = (first.Buffers, seat.Lag);
        _ledger.Add(first.Buffers);

        // A manager with another map has booked other reads than this home will make.
        homed.Lease(resend: first.BookedOn != homed.Showing.PlacementDigest);
        OfferToGang(homed, precedence, first.Rules);
        Add(homed, seat, first.Work, now);
        return null;
    }

    public Refusal? Join(ulong reservation, Seat seat, Precedence precedence, HomeRules rules, TimeSpan now)
    {
        if (!_feeds.TryGetValue(reservation, out var homed) || (precedence != Precedence.Restored && now >= homed.JoinableUntil))
        {
            return new(Resource.Buffer, node, TimeSpan.Zero);
        }

        var work = InterfaceLoad.OfViewer(homed.Showing);
        var refusal = _ledger.Test(work, rules.Limits, precedence)
            ?? (seat.Lag > homed.BufferedLag ? TryResize(homed, seat.Lag, precedence, rules) : null);
        if (refusal is null && !homed.Viewers.ContainsKey(seat.Viewer))
        {
            Unseat(seat.Viewer);
            Add(homed, seat, work, now);
        }

        return refusal;
    }

    public void Unseat(ulong id)
    {
        if (!_viewers.Remove(id, out var homed) || !homed.Viewers.Remove(id, out var viewer))
        {
            return;
        }

        _ledger.Release(viewer.Load);
        if (homed.Viewers.Count == 0)
        {
            _feeds.Remove(homed.Feed.Reservation);
            _ledger.Release(homed.Buffers);
            Closed?.Invoke(homed);
        }
    }

    /// <summary>
    /// Frees the seats of viewers who are done or gone, follows a restripe, and gives back buffers kept for followers.
    /// </summary>
    /// <param name="showing">The feed's showing as the map has it now; null when its title is gone.</param>
    /// <returns>Whether the feed goes on.</returns>
    public bool Tend(T homed, Showing? showing, HomeRules rules, TimeSpan now)
    {
        var position = homed.Feed.PositionAt(now);
        foreach (var (id, viewer) in homed.Viewers)
        {
            if (showing is null || viewer.HasLeft(showing, position, now) || viewer.HasFinished(showing))
            {
                Unseat(id);
            }
        }

        if (showing is null || homed.Viewers.Count == 0)
        {
            return false;
        }

        if (showing != homed.Showing)
        {
            homed.Feed = homed.Feed.Of(showing);
            homed.Lease(resend: true);
        }

        if (now >= homed.JoinableUntil && homed.BufferedLag > TimeSpan.Zero && homed.GreatestLag < homed.BufferedLag)
        {
            TryResize(homed, homed.GreatestLag, Precedence.Restored, rules);
        }

        return true;
    }

    /// <summary>Holds the first chunks for followers, if there are buffers for that.</summary>
    private void OfferToGang(T homed, Precedence precedence, HomeRules rules)
    {
        var window = rules.GangWindow;
        if (precedence == Precedence.Newcomer && homed.Feed.Schedule.AllowsGang && window > TimeSpan.Zero
            && (window <= homed.BufferedLag || TryResize(homed, window, precedence, rules) is null))
        {
            homed.JoinableUntil = homed.Feed.Zero + window;
        }
    }

    private Refusal? TryResize(T homed, TimeSpan lag, Precedence precedence, HomeRules rules)
    {
        var buffers = InterfaceLoad.OfBuffers(homed.Feed.Schedule, rules.ReadAhead, lag);
        var refusal = _ledger.Test(buffers - homed.Buffers, rules.Limits, precedence);
        if (refusal is null)
        {
            _ledger.Add(buffers - homed.Buffers);
            (homed.Buffers, homed.BufferedLag) = (buffers, lag);
        }

        return refusal;
    }

    private void Add(T homed, Seat seat, InterfaceLoad work, TimeSpan now)
    {
        _ledger.Add(work);

        // An adopted viewer is somewhere ahead of the schedule; a new one is at its start.
        var position = homed.Feed.PositionAt(now) - seat.Lag;
        var adopted = position > homed.Feed.Schedule.From + StreamSchedule.Opening;
        homed.Viewers[seat.Viewer] = new(seat, work, adopted ? position : homed.Feed.Schedule.From, now) { Adopted = adopted };
        _viewers[seat.Viewer] = homed;
        Seated?.Invoke(homed);
    }
}
