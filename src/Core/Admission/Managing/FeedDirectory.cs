using Rondo.Core.Network;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Admission.Managing;

/// <summary>What an interface node says of itself.</summary>
/// <param name="Incarnation">Changes when the process restarts.</param>
/// <param name="Open">Whether it takes new feeds.</param>
/// <param name="Share">How much of its tightest resource is reserved.</param>
internal sealed record HomeState(string Name, ulong Incarnation, bool Open, double Share, IReadOnlySet<ObjectVersion> Cached);

/// <summary>The manager's record of a feed.</summary>
internal sealed class FeedEntry(Feed feed, string home, Traffic? traffic)
{
    public Feed Feed => feed;

    public string Home => home;

    /// <summary>Null when the feed crosses no link.</summary>
    public Traffic? Traffic => traffic;

    public Dictionary<ulong, Seat> Seats { get; } = [];

    /// <summary>A report asked for before this time knows nothing of the last change.</summary>
    public TimeSpan ChangedAt { get; set; }

    /// <summary>When its home was found dead. The reservation is then kept for its viewers to claim.</summary>
    public TimeSpan? OrphanedAt { get; set; }

    /// <summary>The feed that took its place on another home.</summary>
    public FeedEntry? Successor { get; set; }
}

/// <summary>
/// Which viewer sits in which feed on which home, and the links that those feeds use. The homes are the authority,
/// so a new manager builds this from their reports. Callers hold <see cref="Gate"/>.
/// </summary>
internal sealed class FeedDirectory(NetworkPlan network)
{
    /// <summary>A player with a full buffer asks again within one chunk, and chunks last up to 12 s.</summary>
    public static readonly TimeSpan OrphanHold = TimeSpan.FromSeconds(20);

    private readonly Dictionary<string, HomeState> _homes = [];
    private readonly Dictionary<ulong, FeedEntry> _feeds = [];
    private readonly Dictionary<ulong, FeedEntry> _viewers = [];
    private readonly Dictionary<string, int> _clients = [];
    private readonly Dictionary<object, FeedEntry> _newest = [];

    public Lock Gate { get; } = new();

    public LinkLedger Links { get; private set; } = new(network);

    public IReadOnlyCollection<HomeState> Homes => _homes.Values;

    public IReadOnlyCollection<FeedEntry> Feeds => _feeds.Values;

    public FeedEntry? FeedOf(ulong viewer) => _viewers.GetValueOrDefault(viewer);

    public FeedEntry? Find(ulong reservation) => _feeds.GetValueOrDefault(reservation);

    public int StreamsOf(string client) => _clients.GetValueOrDefault(client);

    /// <summary>The feed that most lately started this showing from its beginning.</summary>
    public FeedEntry? Newest(Showing showing) => _newest.GetValueOrDefault(showing.Key);

    /// <summary>Its traffic is booked already.</summary>
    public void Add(FeedEntry entry)
    {
        _feeds[entry.Feed.Reservation] = entry;
        var schedule = entry.Feed.Schedule;
        if (schedule.From == TimeSpan.Zero && !(Newest(schedule.Showing)?.Feed.Zero > entry.Feed.Zero))
        {
            _newest[schedule.Showing.Key] = entry;
        }
    }

    public void Seat(FeedEntry entry, Seat seat, TimeSpan now)
    {
        var before = FeedOf(seat.Viewer);
        Unseat(seat.Viewer);
        if (before is not null && before != entry)
        {
            before.ChangedAt = now;
            if (before.Seats.Count == 0)
            {
                Remove(before, now);
            }
        }

        entry.Seats[seat.Viewer] = seat;
        entry.ChangedAt = now;
        _viewers[seat.Viewer] = entry;
        _clients[seat.Client] = StreamsOf(seat.Client) + 1;
    }

    /// <summary>Takes a home's word for its feeds.</summary>
    /// <param name="askedAt">When the report was asked for.</param>
    public void Sync(HomeState home, IReadOnlyList<SeatedFeed> report, IReadOnlySet<string> failed, TimeSpan askedAt, TimeSpan now)
    {
        var restarted = _homes.TryGetValue(home.Name, out var before) && before.Incarnation != home.Incarnation;
        _homes[home.Name] = home;
        var reported = report.ToDictionary(seated => seated.Feed.Reservation);
        foreach (var entry in _feeds.Values.Where(entry => entry.Home == home.Name && entry.ChangedAt < askedAt).ToArray())
        {
            if (reported.TryGetValue(entry.Feed.Reservation, out var seated))
            {
                // A restripe gives the same feed a new showing, and with it new routes.
                if (seated.Feed.Schedule.Showing != entry.Feed.Schedule.Showing || seated.Feed.Cached != entry.Feed.Cached)
                {
                    Remove(entry, now);
                }
            }
            else if (restarted || entry.OrphanedAt is not null)
            {
                entry.OrphanedAt ??= now;
            }
            else
            {
                Remove(entry, now);
            }
        }

        foreach (var seated in report)
        {
            Reseat(Find(seated.Feed.Reservation) ?? Restore(seated.Feed, home.Name, failed, now), seated.Seats, askedAt);
        }
    }

    /// <summary>The home does not answer, or has left the cluster.</summary>
    public void Lose(string home, TimeSpan now)
    {
        _homes.Remove(home);
        foreach (var entry in _feeds.Values.Where(entry => entry.Home == home))
        {
            entry.OrphanedAt ??= now;
        }
    }

    /// <summary>Drops orphans that nobody claimed, and names the reservations of the rest, whose leases the manager renews.</summary>
    public IReadOnlyList<ulong> TendOrphans(TimeSpan now)
    {
        foreach (var entry in _feeds.Values.Where(entry => now - entry.OrphanedAt > OrphanHold).ToArray())
        {
            Remove(entry, now);
        }

        return [.. _feeds.Values.Where(entry => entry is { OrphanedAt: not null, Successor: null })
            .Select(entry => entry.Feed.Reservation)];
    }

    public void Reroute(NetworkPlan changed, TimeSpan now)
    {
        Links = new(changed);
        foreach (var traffic in _feeds.Values.Select(entry => entry.Traffic).OfType<Traffic>())
        {
            Links.TryBook(traffic, now, double.PositiveInfinity);
        }
    }

    private FeedEntry Restore(Feed feed, string home, IReadOnlySet<string> failed, TimeSpan now)
    {
        var entry = new FeedEntry(feed, home, feed.Cached ? null : new(feed.Schedule, feed.Zero, home, failed))
        {
            ChangedAt = TimeSpan.MinValue,
        };
        if (entry.Traffic is { } traffic)
        {
            Links.TryBook(traffic, now, double.PositiveInfinity);
        }

        Add(entry);
        return entry;
    }

    private void Reseat(FeedEntry entry, IReadOnlyList<Seat> seats, TimeSpan askedAt)
    {
        if (entry.ChangedAt >= askedAt)
        {
            return;
        }

        entry.OrphanedAt = null;
        foreach (var viewer in entry.Seats.Keys.Except(seats.Select(seat => seat.Viewer)).ToArray())
        {
            Unseat(viewer);
        }

        // A viewer whom two homes report stays with the one that the manager chose.
        foreach (var seat in seats.Where(seat => !_viewers.ContainsKey(seat.Viewer)))
        {
            Seat(entry, seat, entry.ChangedAt);
        }
    }

    private void Unseat(ulong viewer)
    {
        if (_viewers.Remove(viewer, out var entry) && entry.Seats.Remove(viewer, out var seat) && --_clients[seat.Client] == 0)
        {
            _clients.Remove(seat.Client);
        }
    }

    private void Remove(FeedEntry entry, TimeSpan now)
    {
        if (!_feeds.Remove(entry.Feed.Reservation))
        {
            return;
        }

        foreach (var viewer in entry.Seats.Keys.ToArray())
        {
            Unseat(viewer);
        }

        if (entry.Traffic is { } traffic)
        {
            Links.Release(traffic, now);
        }

        if (Newest(entry.Feed.Schedule.Showing) == entry)
        {
            _newest.Remove(entry.Feed.Schedule.Showing.Key);
        }
    }
}
