using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Sessions;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Interface.Reading;
using Rondo.Sidecar.Playback;
using static Rondo.Sidecar.Interface.Reading.ChunkTable;

namespace Rondo.Sidecar.Interface.Feeds;

/// <summary>The feeds and viewers whose owner this node is, and the buffers and serving time that they have reserved.</summary>
internal sealed class FeedTable
{
    private readonly Lock _lock = new();
    private readonly SpareBuffers<HeldChunk> _spare = new();
    private readonly SessionTable<RunningFeed> _sessions;
    private readonly MapHolder _maps;
    private readonly TimelineCatalog _catalog;
    private readonly NodeClock _clock;

    public FeedTable(
        NodeOptions options, MapHolder maps, ChunkTable chunks, TitleCache cache, TimelineCatalog catalog, NodeClock clock)
    {
        _maps = maps;
        _catalog = catalog;
        _clock = clock;
        _sessions = new(options.Name, feed => new(feed, chunks, _spare), cache.Reserve);
        _sessions.SessionAdded += running =>
        {
            _spare.Room = Limits.BufferBytes - Reserved.BufferBytes;
            running.Advance(clock.Now, Rules.ReadAhead);
        };
        _sessions.Closed += running =>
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

    public InterfaceLoad Reserved => _sessions.Reserved;

    public InterfaceLimits Limits => Rules.Limits;

    private OwnerRules Rules => _maps.Spec.ToOwnerRules();

    /// <summary>Runs a query while no feed changes.</summary>
    public T Inspect<T>(Func<IReadOnlyDictionary<ulong, RunningFeed>, T> query)
    {
        lock (_lock)
        {
            return query(_sessions.Feeds);
        }
    }

    public bool Sessions(ulong viewer)
    {
        lock (_lock)
        {
            return _sessions.FeedOf(viewer) is not null;
        }
    }

    public Refusal? Open(Feed feed, ViewerSession session, Precedence precedence, ulong bookedOn)
    {
        var first = new NewFeed(feed, session, precedence, Rules) { BookedOn = bookedOn };
        lock (_lock)
        {
            return _sessions.Open(first, _clock.Now);
        }
    }

    public Refusal? Join(ulong reservation, ViewerSession session, Precedence precedence)
    {
        lock (_lock)
        {
            return _sessions.Join(reservation, session, precedence, Rules, _clock.Now);
        }
    }

    public void EndSession(ulong id)
    {
        lock (_lock)
        {
            _sessions.EndSession(id);
        }
    }

    /// <summary>Null when the viewer has no session here or has jumped. Pass any other result to <see cref="Finish"/>.</summary>
    public Delivery? Take(ulong id, int track, int position)
    {
        lock (_lock)
        {
            var now = _clock.Now;
            return _sessions.FeedOf(id) is { } running
                && running.Viewers[id] is var viewer
                && running.Placed.Timeline.Tracks.ElementAtOrDefault(track)?.Segments is { } segments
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

    /// <summary>Issues the reads whose time has come, and frees the sessions of viewers who are done or gone.</summary>
    public void Tick()
    {
        var map = _maps.Map.Number;
        var rules = Rules;

        // The lock is taken for each feed, so that thousands of them hold up no request.
        foreach (var running in Inspect(feeds => feeds.Values.ToArray()))
        {
            var placed = running.PlacedByMap == map ? running.Placed : _catalog.Refresh(running.Placed);
            running.PlacedByMap = map;
            lock (_lock)
            {
                if (_sessions.Tend(running, placed, rules, _clock.Now))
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
