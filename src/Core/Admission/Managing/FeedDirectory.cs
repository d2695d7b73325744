using Rondo.Core.Network;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Admission.Managing;

/// <summary>What an interface node says of itself.</summary>
/// <param name="Incarnation">Changes when the process restarts.</param>
/// <param name="Open">Whether it takes new feeds.</param>
/// <param name="Share">How much of its tightest resource is reserved.</param>
internal sealed record OwnerState(string Name, ulong Incarnation, bool Open, double Share, IReadOnlySet<ObjectVersion> Cached);

/// <summary>The manager's record of a feed.</summary>
internal sealed class FeedEntry(Feed feed, string owner, Traffic? traffic)
{
    public Feed Feed => feed;

    public string Owner => owner;

    /// <summary>Null when the feed crosses no link.</summary>
    public Traffic? Traffic => traffic;

    public Dictionary<ulong, ViewerSession> Sessions { get; } = [];

    /// <summary>A report asked for before this time knows nothing of the last change.</summary>
    public TimeSpan ChangedAt { get; set; }

    /// <summary>When its owner was found dead. The reservation is then kept for its viewers to claim.</summary>
    public TimeSpan? OrphanedAt { get; set; }

    /// <summary>The feed that took its place on another owner.</summary>
    public FeedEntry? Successor { get; set; }
}

/// <summary>
/// Which viewer sits in which feed on which owner, and the links that those feeds use. The owners are the authority,
/// so a new manager builds this from their reports. Callers hold <see cref="Gate"/>.
/// </summary>
internal sealed class FeedDirectory(NetworkPlan network)
{
    /// <summary>A player with a full buffer asks again within one chunk, and chunks last up to 12 s.</summary>
    public static readonly TimeSpan OrphanHold = TimeSpan.FromSeconds(20);

    private readonly Dictionary<string, OwnerState> _owners = [];
    private readonly Dictionary<ulong, FeedEntry> _feeds = [];
    private readonly Dictionary<ulong, FeedEntry> _viewers = [];
    private readonly Dictionary<string, int> _clients = [];
    private readonly Dictionary<object, FeedEntry> _newest = [];

    public Lock Gate { get; } = new();

    public LinkLedger Links { get; private set; } = new(network);

    public IReadOnlyCollection<OwnerState> Owners => _owners.Values;

    public IReadOnlyCollection<FeedEntry> Feeds => _feeds.Values;

    public FeedEntry? FeedOf(ulong viewer) => _viewers.GetValueOrDefault(viewer);

    public FeedEntry? Find(ulong reservation) => _feeds.GetValueOrDefault(reservation);

    public int StreamsOf(string client) => _clients.GetValueOrDefault(client);

    /// <summary>The feed that most lately started this timeline from its beginning.</summary>
    public FeedEntry? Newest(PlacedTimeline placed) => _newest.GetValueOrDefault(placed.Key);

    /// <summary>Its traffic is booked already.</summary>
    public void Add(FeedEntry entry)
    {
        _feeds[entry.Feed.Reservation] = entry;
        var schedule = entry.Feed.Schedule;
        if (schedule.From == TimeSpan.Zero && !(Newest(schedule.Placed)?.Feed.Zero > entry.Feed.Zero))
        {
            _newest[schedule.Placed.Key] = entry;
        }
    }

    public void AddSession(FeedEntry entry, ViewerSession session, TimeSpan now)
    {
        var before = FeedOf(session.Viewer);
        EndSession(session.Viewer);
        if (before is not null && before != entry)
        {
            before.ChangedAt = now;
            if (before.Sessions.Count == 0)
            {
                Remove(before, now);
            }
        }

        entry.Sessions[session.Viewer] = session;
        entry.ChangedAt = now;
        _viewers[session.Viewer] = entry;
        _clients[session.Client] = StreamsOf(session.Client) + 1;
    }

    /// <summary>Takes an owner's word for its feeds.</summary>
    /// <param name="askedAt">When the report was asked for.</param>
    public void Sync(OwnerState owner, IReadOnlyList<FeedReport> report, IReadOnlySet<string> failed, TimeSpan askedAt, TimeSpan now)
    {
        var restarted = _owners.TryGetValue(owner.Name, out var before) && before.Incarnation != owner.Incarnation;
        _owners[owner.Name] = owner;
        var byReservation = report.ToDictionary(reported => reported.Feed.Reservation);
        foreach (var entry in _feeds.Values.Where(entry => entry.Owner == owner.Name && entry.ChangedAt < askedAt).ToArray())
        {
            if (byReservation.TryGetValue(entry.Feed.Reservation, out var reported))
            {
                // A restripe gives the same feed a new timeline, and with it new routes.
                if (reported.Feed.Schedule.Placed != entry.Feed.Schedule.Placed || reported.Feed.Cached != entry.Feed.Cached)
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

        foreach (var reported in report)
        {
            ReplaceSessions(Find(reported.Feed.Reservation) ?? Restore(reported.Feed, owner.Name, failed, now), reported.Sessions, askedAt);
        }
    }

    /// <summary>The owner does not answer, or has left the cluster.</summary>
    public void Lose(string owner, TimeSpan now)
    {
        _owners.Remove(owner);
        foreach (var entry in _feeds.Values.Where(entry => entry.Owner == owner))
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

    private FeedEntry Restore(Feed feed, string owner, IReadOnlySet<string> failed, TimeSpan now)
    {
        var entry = new FeedEntry(feed, owner, feed.Cached ? null : new(feed.Schedule, feed.Zero, owner, failed))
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

    private void ReplaceSessions(FeedEntry entry, IReadOnlyList<ViewerSession> sessions, TimeSpan askedAt)
    {
        if (entry.ChangedAt >= askedAt)
        {
            return;
        }

        entry.OrphanedAt = null;
        foreach (var viewer in entry.Sessions.Keys.Except(sessions.Select(session => session.Viewer)).ToArray())
        {
            EndSession(viewer);
        }

        // A viewer whom two owners report stays with the one that the manager chose.
        foreach (var session in sessions.Where(session => !_viewers.ContainsKey(session.Viewer)))
        {
            AddSession(entry, session, entry.ChangedAt);
        }
    }

    private void EndSession(ulong viewer)
    {
        if (_viewers.Remove(viewer, out var entry) && entry.Sessions.Remove(viewer, out var session) && --_clients[session.Client] == 0)
        {
            _clients.Remove(session.Client);
        }
    }

    private void Remove(FeedEntry entry, TimeSpan now)
    {
        if (!_feeds.Remove(entry.Feed.Reservation))
        {
            return;
        }

        foreach (var viewer in entry.Sessions.Keys.ToArray())
        {
            EndSession(viewer);
        }

        if (entry.Traffic is { } traffic)
        {
            Links.Release(traffic, now);
        }

        if (Newest(entry.Feed.Schedule.Placed) == entry)
        {
            _newest.Remove(entry.Feed.Schedule.Placed.Key);
        }
    }
}
