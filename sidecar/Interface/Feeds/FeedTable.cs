using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Seating;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Interface.Reading;
using Rondo.Sidecar.Playback;
using static Rondo.Sidecar.Interface.Reading.ChunkTable;

namespace Rondo.Sidecar.Interface.Feeds;

/// <summary>The feeds and viewers whose home this node is, and the buffers and serving time that they have reserved.</summary>
internal sealed class FeedTable
{
    private readonly Lock _lock = new();
    private readonly SpareBuffers<HeldChunk> _spare = new();
    private readonly SeatTable<RunningFeed> _seats;
    private readonly MapHolder _maps;
    private readonly ShowingCatalog _catalog;
    private readonly NodeClock _clock;

    public FeedTable(
        NodeOptions options, MapHolder maps, ChunkTable chunks, TitleCache cache, ShowingCatalog catalog, NodeClock clock)
    {
        (_maps, _catalog, _clock) = (maps, catalog, clock);
        _seats = new(options.Name, feed => new(feed, chunks, _spare), cache.Reserve);
        _seats.Seated += running =>
        {
            _spare.Room = Limits.BufferBytes - Reserved.BufferBytes;
            running.Advance(clock.Now, Rules.ReadAhead);
        };
        _seats.Closed += running =>
        {
            running.Dispose();
            if (running.Feed.Cached)
            {
                cache.Release(running.Feed);
            }

            Closed?.Invoke(running);
        };
    }

    /// <summary>Raised, under the table's lock, when a feed ends.</summary>
    public event Action<RunningFeed>? Closed;

    public InterfaceLoad Reserved => _seats.Reserved;

    public InterfaceLimits Limits => Rules.Limits;

    private HomeRules Rules => _maps.Spec.ToHomeRules();

    /// <summary>Runs a query while no feed changes.</summary>
    public T Inspect<T>(Func<IReadOnlyDictionary<ulong, RunningFeed>, T> query)
    {
        lock (_lock)
        {
            return query(_seats.Feeds);
        }
    }

    public bool Seats(ulong viewer)
    {
        lock (_lock)
        {
            return _seats.FeedOf(viewer) is not null;
        }
    }

    public Refusal? Open(Feed feed, Seat seat, Precedence precedence, ulong bookedOn)
    {
        var first = new FirstSeat(feed, seat, precedence, Rules) { BookedOn = bookedOn };
        lock (_lock)
        {
            return _seats.Open(first, _clock.Now);
        }
    }

    public Refusal? Join(ulong reservation, Seat seat, Precedence precedence)
    {
        lock (_lock)
        {
            return _seats.Join(reservation, seat, precedence, Rules, _clock.Now);
        }
    }

    public void Unseat(ulong id)
    {
        lock (_lock)
        {
            _seats.Unseat(id);
        }
    }

    /// <summary>Null when the viewer has no seat here or has jumped. Pass any other result to <see cref="Finish"/>.</summary>
    public Delivery? Take(ulong id, int track, int position)
    {
        lock (_lock)
        {
            var now = _clock.Now;
            return _seats.FeedOf(id) is { } running
                && running.Viewers[id] is var viewer
                && running.Showing.Programme.Tracks.ElementAtOrDefault(track)?.Segments is { } segments
                && (uint)position < segments.Count
                && viewer.Expects(segments[position], running.Feed.PositionAt(now))
                    ? running.Take(viewer, track, position, now, Rules.ReadAhead)
                    : null;
        }
    }

    public void Finish(Delivery delivery)
    {
        delivery.Chunk.Dispose();
        lock (_lock)
        {
            delivery.Viewer.Requests--;
            delivery.Viewer.LastSeen = _clock.Now;
        }
    }

    /// <summary>Issues the reads whose time has come, and frees the seats of viewers who are done or gone.</summary>
    public void Tick()
    {
        var (map, rules) = (_maps.Map.Number, Rules);

        // The lock is taken for each feed, so that thousands of them hold up no request.
        foreach (var running in Inspect(feeds => feeds.Values.ToArray()))
        {
            var showing = running.PlacedByMap == map ? running.Showing : _catalog.Refresh(running.Showing);
            running.PlacedByMap = map;
            lock (_lock)
            {
                if (_seats.Tend(running, showing, rules, _clock.Now))
                {
                    running.Advance(_clock.Now, rules.ReadAhead);
                }
            }
        }

        lock (_lock)
        {
            _spare.Room = Limits.BufferBytes - Reserved.BufferBytes;
        }
    }
}
