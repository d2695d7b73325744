using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Interface.Reading;
using Rondo.Sidecar.Playback;
using static Rondo.Sidecar.Interface.Reading.ChunkTable;

namespace Rondo.Sidecar.Interface.Feeds;

/// <summary>The feeds and viewers whose home this node is, and the buffers and serving time that they have reserved.</summary>
internal sealed class FeedTable(NodeOptions options, MapHolder maps, ChunkTable chunks, TitleCache cache, ShowingCatalog catalog, NodeClock clock)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<ulong, RunningFeed> _feeds = [];
    private readonly Dictionary<ulong, RunningFeed> _viewers = [];
    private readonly InterfaceLedger _ledger = new(options.Name);
    private readonly SpareBuffers<HeldChunk> _spare = new();
    private long _placedByMap;

    /// <summary>Raised, under the table's lock, when a feed ends.</summary>
    public event Action<RunningFeed>? Closed;

    public InterfaceLoad Reserved => _ledger.Reserved;

    public InterfaceLimits Limits => maps.Spec is { Interface.Serving: var serving } spec
        ? new(serving.Buffer.Value, serving.Bandwidth.Value, serving.Requests, spec.Admission.Headroom)
        : default;

    private TimeSpan ReadAhead => maps.Spec.Admission.ReadAhead.Value;

    /// <summary>Runs a query while no feed changes.</summary>
    public T Inspect<T>(Func<IReadOnlyDictionary<ulong, RunningFeed>, T> query)
    {
        lock (_lock)
        {
            return query(_feeds);
        }
    }

    public bool Seats(ulong viewer)
    {
        lock (_lock)
        {
            return _viewers.ContainsKey(viewer);
        }
    }

    public Refusal? Open(Feed feed, Seat seat, Precedence precedence)
    {
        var showing = feed.Schedule.Showing;
        var (work, alone) = (InterfaceLoad.OfViewer(showing), InterfaceLoad.OfBuffers(feed.Schedule, ReadAhead, seat.Lag));
        lock (_lock)
        {
            // A viewer who seeks gives back the old seat, so that counts as free.
            var old = _viewers.GetValueOrDefault(seat.Viewer);
            var freed = old is null ? default : old.Viewers[seat.Viewer].Load + (old.Viewers.Count == 1 ? old.Buffers : default);
            if (_ledger.Test(work + alone - freed, Limits, precedence) is { } refusal)
            {
                return refusal;
            }

            if (feed.Cached && cache.Reserve(feed, old is { Viewers.Count: 1 } ? old.Feed.Reservation : 0, precedence) is { } uncached)
            {
                return uncached;
            }

            Unseat(seat.Viewer);
            var running = _feeds[feed.Reservation] = new(feed, chunks, _spare) { Buffers = alone, BufferedLag = seat.Lag };
            _ledger.Add(alone);
            Lease(running, resend: false);
            OfferToGang(running, precedence);
            Add(running, seat, work);
            return null;
        }
    }

    public Refusal? Join(ulong reservation, Seat seat, Precedence precedence)
    {
        lock (_lock)
        {
            if (!_feeds.TryGetValue(reservation, out var running) || (precedence != Precedence.Restored && clock.Now >= running.JoinableUntil))
            {
                return new(Resource.Buffer, options.Name, TimeSpan.Zero);
            }

            var work = InterfaceLoad.OfViewer(running.Showing);
            var refusal = _ledger.Test(work, Limits, precedence)
                ?? (seat.Lag > running.BufferedLag ? TryResize(running, seat.Lag, precedence) : null);
            if (refusal is null && !running.Viewers.ContainsKey(seat.Viewer))
            {
                Unseat(seat.Viewer);
                Add(running, seat, work);
            }

            return refusal;
        }
    }

    public void Unseat(ulong id)
    {
        lock (_lock)
        {
            if (!_viewers.Remove(id, out var running) || !running.Viewers.Remove(id, out var viewer))
            {
                return;
            }

            _ledger.Release(viewer.Load);
            if (running.Viewers.Count == 0)
            {
                _feeds.Remove(running.Feed.Reservation);
                _ledger.Release(running.Buffers);
                running.Dispose();
                if (running.Feed.Cached)
                {
                    cache.Release(running.Feed);
                }

                Closed?.Invoke(running);
            }
        }
    }

    /// <summary>Null when the viewer has no seat here or has jumped. Pass any other result to <see cref="Finish"/>.</summary>
    public Delivery? Take(ulong id, int track, int position)
    {
        lock (_lock)
        {
            var now = clock.Now;
            return _viewers.TryGetValue(id, out var running)
                && running.Viewers[id] is var viewer
                && running.Showing.Programme.Tracks.ElementAtOrDefault(track)?.Segments is { } segments && (uint)position < segments.Count
                && viewer.Expects(segments[position], running.Feed.PositionAt(now))
                    ? running.Take(viewer, track, position, now, ReadAhead)
                    : null;
        }
    }

    public void Finish(Delivery delivery)
    {
        delivery.Chunk.Dispose();
        lock (_lock)
        {
            delivery.Viewer.Requests--;
            delivery.Viewer.LastSeen = clock.Now;
        }
    }

    /// <summary>Issues the reads whose time has come, and frees the seats of viewers who are done or gone.</summary>
    public void Tick()
    {
        var map = maps.Map.Number;
        var moved = Interlocked.Exchange(ref _placedByMap, map) != map;

        // The lock is taken for each feed, so that thousands of them hold up no request.
        foreach (var running in Inspect(feeds => feeds.Values.ToArray()))
        {
            var showing = moved ? catalog.Refresh(running.Showing) : running.Showing;
            lock (_lock)
            {
                Tick(running, showing, clock.Now);
            }
        }

        lock (_lock)
        {
            _spare.Room = Limits.BufferBytes - Reserved.BufferBytes;
        }
    }

    private void Tick(RunningFeed running, Showing? showing, TimeSpan now)
    {
        var position = running.Feed.PositionAt(now);
        foreach (var (id, viewer) in running.Viewers)
        {
            if (showing is null || viewer.HasLeft(showing, position, now) || viewer.HasFinished(showing))
            {
                Unseat(id);
            }
        }

        if (showing is null || running.Viewers.Count == 0)
        {
            return;
        }

        if (showing != running.Showing)
        {
            running.Feed = running.Feed with { Schedule = running.Feed.Schedule with { Showing = showing } };
            Lease(running, resend: true);
        }

        running.Advance(now, ReadAhead);
        if (now >= running.JoinableUntil && running.GreatestLag < running.BufferedLag)
        {
            TryResize(running, running.GreatestLag, Precedence.Restored);
        }
    }

    private static void Lease(RunningFeed running, bool resend)
    {
        running.Leases.Clear();
        foreach (var node in running.Feed.Cached ? [] : running.Showing.Nodes)
        {
            running.Leases[node] = resend;
        }
    }

    /// <summary>Holds the first chunks for followers, if there are buffers for that.</summary>
    private void OfferToGang(RunningFeed running, Precedence precedence)
    {
        var window = maps.Spec.Cache.EffectiveGangWindow;
        if (precedence == Precedence.Newcomer && running.Feed.Schedule.AllowsGang && window > TimeSpan.Zero
            && (window <= running.BufferedLag || TryResize(running, window, precedence) is null))
        {
            running.JoinableUntil = running.Feed.Zero + window;
        }
    }

    private Refusal? TryResize(RunningFeed running, TimeSpan lag, Precedence precedence)
    {
        var buffers = InterfaceLoad.OfBuffers(running.Feed.Schedule, ReadAhead, lag);
        var refusal = _ledger.Test(buffers - running.Buffers, Limits, precedence);
        if (refusal is null)
        {
            _ledger.Add(buffers - running.Buffers);
            (running.Buffers, running.BufferedLag) = (buffers, lag);
        }

        return refusal;
    }

    private void Add(RunningFeed running, Seat seat, InterfaceLoad work)
    {
        var now = clock.Now;
        _ledger.Add(work);
        _spare.Room = Limits.BufferBytes - Reserved.BufferBytes;

        // An adopted viewer is somewhere ahead of the schedule; a new one is at its start.
        var position = running.Feed.PositionAt(now) - seat.Lag;
        var adopted = position > running.Feed.Schedule.From + StreamSchedule.Opening;
        running.Viewers[seat.Viewer] = new(seat, work, adopted ? position : running.Feed.Schedule.From, now) { Adopted = adopted };
        _viewers[seat.Viewer] = running;
        running.Advance(now, ReadAhead);
    }
}
