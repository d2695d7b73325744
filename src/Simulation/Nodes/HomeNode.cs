using Rondo.Api.Clusters;
using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Seating;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Nodes;

internal enum Fetched
{
    NoSeat,
    Unreadable,
    Served,
}

/// <summary>What a home tells the manager in charge.</summary>
internal sealed record HomeReport(HomeState State, List<SeatedFeed> Feeds);

/// <summary>An interface node: it seats viewers, reads for their feeds and keeps their leases alive.</summary>
internal sealed class HomeNode : SimulatedNode
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly ulong _incarnation;
    private readonly Pipe _port = new();
    private TimeSpan _heardAt;
    private ClusterMap _placedBy;

    public HomeNode(string name, SimulatedCluster cluster, ClusterMap map)
        : base(name, cluster, map)
    {
        (_incarnation, _heardAt, _placedBy, Rules, Cache) = (cluster.NewId(), Time.Now, map, cluster.Spec.ToHomeRules(), new(this));
        Seats = new(name, feed => new(feed, this), Cache.Reserve);
        Seats.Seated += feed => feed.Advance(Rules.ReadAhead);
        Seats.Closed += Release;
    }

    /// <summary>Raised when a viewer has been given a seat, with whether the home reserves more memory for it.</summary>
    public event Action<SimulatedFeed, Precedence, bool>? Promised;

    public HomeRules Rules { get; set; }

    public SeatTable<SimulatedFeed> Seats { get; }

    public HomeCache Cache { get; }

    public Term Term { get; private set; } = new();

    public Allegiance Allegiance => new(Term.Number, Term.Manager, Time.Now - _heardAt);

    public override void Begin()
    {
        Every(Tick, TendFeeds);
        Every(2 * Tick, () => Cache.Tend(Seats.Feeds.Values.Select(feed => feed.Feed).Where(feed => feed.Cached)));

        // Where nothing can fail, renewing more often than a lease needs would only cost time.
        Every(Wire.IsFallible ? 2 * Tick : Cluster.Disk.Lease / 2, RenewLeases);
    }

    public override NodeReport Describe()
    {
        var report = base.Describe();
        var versions = Seats.Feeds.Values.SelectMany(feed => feed.Showing.Titles).Select(title => title.Id).Distinct();
        report.Interface = new() { VersionsInUse = { versions.Select(id => id.ToRecord()) } };
        return report;
    }

    /// <summary>False when the term has been superseded.</summary>
    public bool Obeys(Term term)
    {
        if (Term.Outranks(term))
        {
            return false;
        }

        (Term, _heardAt) = (term, Time.Now);
        return true;
    }

    public Refusal? Seat(Feed feed, bool opens, Seat seat, Precedence precedence)
    {
        if (Cluster.Library.Refresh(Map, feed.Schedule.Showing) is not { } showing)
        {
            return Refusal.NoAnswer(Name);
        }

        var before = Seats.Reserved.BufferBytes;
        var bookedOn = feed.Schedule.Showing.PlacementDigest;
        var refusal = opens
            ? Seats.Open(new(feed.Of(showing), seat, precedence, Rules) { BookedOn = bookedOn }, Time.Now)
            : Seats.Join(feed.Reservation, seat, precedence, Rules, Time.Now);
        if (refusal is null)
        {
            Promised?.Invoke(Seats.Feeds[feed.Reservation], precedence, Seats.Reserved.BufferBytes > before);
        }

        return refusal;
    }

    public HomeReport Report(IReadOnlyList<ObjectVersion>? wanted)
    {
        Cache.Wanted = wanted ?? Cache.Wanted;
        var share = Math.Max(Seats.Reserved.TightestShare(Rules.Limits), Cache.Disk.Controller.Status(Time.Now).Reserved);
        return new(
            new(Name, _incarnation, Map.Member(Name) is { Draining: false }, share, Cache.Offered.ToHashSet()),
            [.. Seats.Feeds.Values.Select(feed =>
                new SeatedFeed(feed.Feed, [.. feed.Viewers.Values.Select(viewer => viewer.Seat)]))]);
    }

    public async Task<Fetched> ServeAsync(ulong id, int track, int position)
    {
        var feed = Seats.FeedOf(id);
        var (viewer, chosen) = (feed?.Viewers[id], feed?.Showing.Programme.Tracks[track]);
        if (viewer?.Expects(chosen!.Segments[position], feed!.Feed.PositionAt(Time.Now)) != true)
        {
            return Fetched.NoSeat;
        }

        viewer.Ask(track, chosen!.Segments[position], Time.Now);
        var read = await feed!.TakeAsync(chosen, position);
        (viewer.Requests, viewer.LastSeen) = (viewer.Requests - 1, Time.Now);
        return read ? await SendAsync(chosen.Segments[position]) : Fetched.Unreadable;
    }

    /// <summary>Takes the node's time for one answer to a player.</summary>
    public async Task<Fetched> SendAsync(Segment segment)
    {
        var seconds = (1.0 / Rules.Limits.RequestsPerSecond) + ((double)segment.Chunk.Length / Rules.Limits.BytesPerSecond);
        await Time.UntilAsync(_port.Pass(Time.Now, seconds));
        return Fetched.Served;
    }

    /// <summary>Gets a chunk from its first copy, and from the next when that one fails or is late.</summary>
    public async Task<bool> ReadAsync(Showing showing, Segment segment, ChunkOrder order)
    {
        var holders = showing.HoldersOf(segment);
        holders = Failed.Count == 0 ? holders : [.. holders.OrderBy(Failed.Contains)];
        foreach (var holder in holders)
        {
            var left = order.Reservation == 0 || order.Due > Time.Now + Rules.ReadAhead ? Patience.EarlyRead : order.Due - Time.Now;
            var patience = holder == holders[^1] ? Patience.LastRead : TimeSpan.Max(left, Patience.LateRead);
            if (await StorageNode.FetchAsync(this, holder, order, patience))
            {
                return true;
            }
        }

        return false;
    }

    private void TendFeeds()
    {
        var moved = !ReferenceEquals(_placedBy, Map);
        _placedBy = Map;
        foreach (var feed in Seats.Feeds.Values)
        {
            var showing = moved ? Cluster.Library.Refresh(Map, feed.Showing) : feed.Showing;
            feed.PlacedAt = showing == feed.Showing ? feed.PlacedAt : Time.Now;
            if (Seats.Tend(feed, showing, Rules, Time.Now))
            {
                feed.Advance(Rules.ReadAhead);
            }
        }
    }

    private void RenewLeases()
    {
        var leases = Seats.Feeds.Values
            .SelectMany(feed => feed.Leases, (feed, lease) => (Node: lease.Key, feed.Feed.Reservation, Stale: lease.Value))
            .ToLookup(lease => lease.Node);
        ProbeStorage(async storage =>
        {
            var held = leases[storage];
            var unknown = await Wire.AskAsync(this, storage, Patience.Renewal, (StorageNode node) =>
                node.Renew(held.Select(lease => lease.Reservation)));
            foreach (var id in unknown.Value?.Concat(held.Where(lease => lease.Stale).Select(lease => lease.Reservation)).Distinct()
                ?? [])
            {
                Time.Start(() => RestoreAsync(storage, id));
            }

            return unknown.Came;
        });
    }

    private async Task RestoreAsync(string storage, ulong reservation)
    {
        if (Seats.Feeds.GetValueOrDefault(reservation) is { } homed && homed.MarkLease(storage, resend: false))
        {
            var request = homed.Feed.RestoreOn(storage, Time.Now, Failed, Cluster.Spec.Admission.FailuresToTolerate);
            if (!(await Wire.AskAsync(this, storage, Patience.Renewal, (StorageNode node) => node.Reserve(request))).Came)
            {
                homed.MarkLease(storage, resend: true);
            }
        }
    }

    private void Release(SimulatedFeed feed)
    {
        Cache.Disk.Controller.Release(feed.Feed.Reservation);
        foreach (var storage in feed.Leases.Keys)
        {
            Wire.Tell(this, storage, (StorageNode node) => node.Disk.Controller.Release(feed.Feed.Reservation));
        }
    }
}
