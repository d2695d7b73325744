using Rondo.Core.Network;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Core.Admission.Managing;

/// <summary>
/// Which viewer is in which feed on which owner, and the links that those feeds use. The owners are the authority, so a new
/// manager builds this from their reports. After that only changes are reported, and no routine call visits every feed.
/// </summary>
internal sealed class FeedDirectory(NetworkPlan network)
{
    /// <summary>A player with a full buffer asks again within one chunk, and chunks last up to 12 s.</summary>
    public static readonly TimeSpan OrphanHold = TimeSpan.FromSeconds(20);

    private readonly Dictionary<string, OwnerState> _states = [];
    private readonly Dictionary<string, OwnedEntries> _owned = [];
    private readonly Dictionary<ulong, FeedEntry> _feeds = [];
    private readonly Dictionary<ulong, FeedEntry> _viewers = [];
    private readonly Dictionary<string, int> _clients = [];
    private readonly Dictionary<string, int> _people = [];
    private readonly Dictionary<TimelineKey, FeedEntry> _newest = [];
    private readonly LinkedList<FeedEntry> _newestFirst = [];
    private readonly HashSet<FeedEntry> _orphans = [];

    public LinkLedger Links { get; } = new(network);

    public SendLedger Sends { get; } = new();

    /// <summary>The interface nodes that answer.</summary>
    public IReadOnlyDictionary<string, OwnerState> Owners => _states;

    /// <summary>The latest to be entered comes first.</summary>
    public IReadOnlyCollection<FeedEntry> Feeds => _newestFirst;

    /// <summary>How many feeds their owners have reported as ended.</summary>
    public long Ended { get; private set; }

    public SilentViewers Silent { get; } = new();

    public UndeclaredSpeeds Speeds { get; } = new();

    public FeedEntry? FeedOf(ulong viewer) => _viewers.GetValueOrDefault(viewer);

    public FeedEntry? Find(ulong reservation) => _feeds.GetValueOrDefault(reservation);

    public int StreamsOf(string client) => _clients.GetValueOrDefault(client);

    public int StreamsOfPerson(string person) => _people.GetValueOrDefault(person);

    /// <summary>Streams that are being admitted count too, or many that came at once would all pass a limit.</summary>
    public void CountStream(ViewerSession session, int change)
    {
        Count(_clients, session.Client, change);
        Count(_people, session.Permit.Person, change);
    }

    /// <summary>The feed that most recently started this timeline from its beginning.</summary>
    public FeedEntry? Newest(TimelineKey timeline) => _newest.GetValueOrDefault(timeline);

    /// <summary>Whether reservations wait for the viewers of a dead owner.</summary>
    public bool HasOrphans => _orphans.Count > 0;

    /// <summary>Whether an owner has a viewer at the edge of a live title.</summary>
    public bool FollowsEdge(string owner, TimelineKey timeline) =>
        EntriesOf(owner).Feeds.Any(entry => entry is { Feed.Cached: true, OrphanedAt: null } && entry.Feed.Timeline.Key == timeline);

    /// <summary>Enters a feed whose traffic is booked already, in place of any earlier schedule of it.</summary>
    public void Add(FeedEntry entry, TimeSpan now)
    {
        var feed = entry.Feed;
        if (Find(feed.Reservation) is { } earlier)
        {
            Remove(earlier, now);
        }

        _feeds.Add(feed.Reservation, entry);
        _newestFirst.AddFirst(entry.Arrival);
        EntriesOf(entry.Owner).Feeds.Add(entry);
        var newest = Newest(feed.Timeline.Key);
        if (feed.Stream.From == TimeSpan.Zero && (newest is null || newest.Feed.Zero <= feed.Zero))
        {
            _newest[feed.Timeline.Key] = entry;
        }
    }

    /// <summary>Records that the manager has put a viewer into a feed, and so taken it out of any other.</summary>
    public void MoveViewer(FeedEntry entry, ViewerSession session, TimeSpan now)
    {
        var before = FeedOf(session.Viewer);
        Unlist(session.Viewer);
        if (before is not null && before != entry)
        {
            MarkUnconfirmed(before);
            if (before.Sessions.Count == 0)
            {
                Remove(before, now);
            }
        }

        session = session with { Silent = null };
        AddSession(entry, session, now);
        Silent.Note(session, now);
        MarkUnconfirmed(entry);
    }

    /// <summary>Takes out a feed that its owner has been told to end. It comes back with the next report if the owner has not.</summary>
    public void Withdraw(FeedEntry entry, TimeSpan now)
    {
        Remove(entry, now);
        MarkUnconfirmed(entry);
    }

    /// <summary>The same for one viewer, who may be in a gang.</summary>
    public void Withdraw(ulong viewer, TimeSpan now)
    {
        var entry = _viewers[viewer];
        EndSession(viewer, now);
        MarkUnconfirmed(entry);
    }

    /// <summary>Call this when asking for a report.</summary>
    /// <returns>The feeds that the manager has changed since it last asked. The report must cover them.</returns>
    public ulong[] BeginSync(string owner)
    {
        var unconfirmed = EntriesOf(owner).Unconfirmed;
        ulong[] reservations = [.. unconfirmed];
        unconfirmed.Clear();
        return reservations;
    }

    /// <summary>Takes an owner's word for its feeds, except for those that the manager has changed since it asked.</summary>
    public void Sync(OwnerReport report, IReadOnlySet<string> failed, TimeSpan now)
    {
        var owner = report.State.Name;
        var restarted = _states.TryGetValue(owner, out var before) && before.Incarnation != report.State.Incarnation;
        _states[owner] = report.State;
        var owned = EntriesOf(owner);
        var ended = report.Ended ?? [.. owned.Feeds.Select(entry => entry.Feed.Reservation).Except(report.Feeds.Select(ReservationOf))];
        foreach (var reservation in ended)
        {
            if (Find(reservation) is not { } entry || owned.Unconfirmed.Contains(reservation))
            {
                continue;
            }

            if (restarted)
            {
                Orphan(entry, now);
            }
            else if (entry.OrphanedAt is null)
            {
                Remove(entry, now);
                Ended++;
            }
        }

        var current = report.Feeds.Where(reported => !owned.Unconfirmed.Contains(ReservationOf(reported))).ToList();
        foreach (var reported in current)
        {
            Update(reported, owner, failed, now);
        }

        // A viewer whom two owners report stays with the one that the manager chose.
        foreach (var reported in current)
        {
            var entry = _feeds[ReservationOf(reported)];
            foreach (var session in reported.Sessions.Where(session => (FeedOf(session.Viewer) ?? entry) == entry))
            {
                Unlist(session.Viewer);
                AddSession(entry, session, now);
                Silent.Note(session, now);
            }
        }
    }

    /// <summary>Call this when an owner does not answer, or has left the cluster. Its next report must list all its feeds.</summary>
    public void Lose(string owner, TimeSpan now)
    {
        _states.Remove(owner);
        Links.SetFlatRates(owner, []);
        Sends.Report(owner, new Dictionary<string, LinkUse>());
        foreach (var entry in EntriesOf(owner).Feeds)
        {
            Orphan(entry, now);
        }
    }

    /// <summary>Drops the orphans that nobody has claimed in time.</summary>
    /// <returns>The reservations of the rest, whose leases the manager renews.</returns>
    public IReadOnlyList<ulong> ExpireOrphans(TimeSpan now)
    {
        foreach (var entry in _orphans.Where(entry => now - entry.OrphanedAt > OrphanHold).ToArray())
        {
            Remove(entry, now);
        }

        return [.. _orphans.Where(entry => entry.Successor is null).Select(entry => entry.Feed.Reservation)];
    }

    private static ulong ReservationOf(FeedReport reported) => reported.Feed.Reservation;

    private static void Count(Dictionary<string, int> streams, string holder, int change)
    {
        streams[holder] = streams.GetValueOrDefault(holder) + change;
        Invariant.Check(streams[holder] >= 0, "only a stream that was counted is taken off");
        if (streams[holder] == 0)
        {
            streams.Remove(holder);
        }
    }

    private OwnedEntries EntriesOf(string owner)
    {
        if (!_owned.TryGetValue(owner, out var entries))
        {
            entries = new();
            _owned.Add(owner, entries);
        }

        return entries;
    }

    private void MarkUnconfirmed(FeedEntry entry) => EntriesOf(entry.Owner).Unconfirmed.Add(entry.Feed.Reservation);

    private void Orphan(FeedEntry entry, TimeSpan now)
    {
        entry.OrphanedAt ??= now;
        _orphans.Add(entry);
    }

    /// <summary>Makes sure that the feed is entered with its present schedule, and without the viewers who have left it.</summary>
    private void Update(FeedReport reported, string owner, IReadOnlySet<string> failed, TimeSpan now)
    {
        var feed = reported.Feed;
        var entry = Find(feed.Reservation);
        if (entry is null || entry.Feed.ScheduleId != feed.ScheduleId)
        {
            entry = new(feed, owner, feed.Cached ? null : new(feed.Stream, feed.Zero, owner, failed));
            if (entry.Traffic is { } traffic)
            {
                Links.Book(traffic, now);
            }

            Add(entry, now);
        }

        entry.OrphanedAt = null;
        _orphans.Remove(entry);
        foreach (var viewer in entry.Sessions.Keys.Except(reported.Sessions.Select(session => session.Viewer)).ToArray())
        {
            EndSession(viewer, now);
        }
    }

    private void AddSession(FeedEntry entry, ViewerSession session, TimeSpan now)
    {
        var isNew = _viewers.TryAdd(session.Viewer, entry);
        Invariant.Check(isNew, "a viewer is in one feed");
        entry.Sessions.Add(session.Viewer, session);
        CountStream(session, 1);
        Sends.Book(session.Viewer, entry.Feed.TrafficTo(session), entry.Feed.ScheduleId, now);
    }

    private void EndSession(ulong viewer, TimeSpan now)
    {
        Unlist(viewer);
        Sends.Release(viewer, now);
    }

    private void Unlist(ulong viewer)
    {
        if (!_viewers.Remove(viewer, out var entry))
        {
            return;
        }

        entry.Sessions.Remove(viewer, out var session);
        Invariant.Check(session is not null, "a viewer is in the feed that the directory gives for it");
        CountStream(session, -1);
    }

    private void Remove(FeedEntry entry, TimeSpan now)
    {
        _feeds.Remove(entry.Feed.Reservation);
        _newestFirst.Remove(entry.Arrival);
        _orphans.Remove(entry);
        EntriesOf(entry.Owner).Feeds.Remove(entry);
        foreach (var viewer in entry.Sessions.Keys.ToArray())
        {
            EndSession(viewer, now);
        }

        if (entry.Traffic is { } traffic)
        {
            Links.Release(traffic, now);
        }

        if (Newest(entry.Feed.Timeline.Key) == entry)
        {
            _newest.Remove(entry.Feed.Timeline.Key);
        }

        Invariant.Check(_feeds.Count > 0 || _viewers.Count == 0, "without feeds there are no viewers");
    }

    private sealed class OwnedEntries
    {
        public HashSet<FeedEntry> Feeds { get; } = [];

        /// <summary>Reservations that the manager has changed since it last asked for a report, which may not show that yet.</summary>
        public HashSet<ulong> Unconfirmed { get; } = [];
    }
}
