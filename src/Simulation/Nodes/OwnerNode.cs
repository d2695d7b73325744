using Rondo.Api.Clusters;
using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Sessions;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Nodes;

internal enum Fetched
{
    NoSession,
    Unreadable,
    Served,
}

/// <summary>What an owner tells the manager in charge.</summary>
internal sealed record OwnerReport(OwnerState State, List<FeedReport> Feeds);

/// <summary>An interface node: it sessions viewers, reads for their feeds and keeps their leases alive.</summary>
internal sealed class OwnerNode : SimulatedNode
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly ulong _incarnation;
    private readonly Pipe _port = new();
    private TimeSpan _heardAt;
    private ClusterMap _placedBy;

    public OwnerNode(string name, SimulatedCluster cluster, ClusterMap map)
        : base(name, cluster, map)
    {
        _incarnation = cluster.NewId();
        _heardAt = Time.Now;
        _placedBy = map;
        Rules = cluster.Spec.ToOwnerRules();
        Cache = new(this);
        Sessions = new(name, feed => new(feed, this), Cache.Reserve);
        Sessions.SessionAdded += feed => feed.Advance(Rules.ReadAhead);
        Sessions.Closed += Release;
    }

    /// <summary>Raised when a viewer has been given a session, with whether the owner reserves more memory for it.</summary>
    public event Action<SimulatedFeed, Precedence, bool>? Promised;

    public OwnerRules Rules { get; set; }

    public SessionTable<SimulatedFeed> Sessions { get; }

    public OwnerCache Cache { get; }

    public Term Term { get; private set; } = new();

    public KnownLeader KnownLeader => new(Term.Number, Term.Manager, Time.Now - _heardAt);

    public override void Begin()
    {
        Every(Tick, TendFeeds);
        Every(2 * Tick, () => Cache.Tend(Sessions.Feeds.Values.Select(feed => feed.Feed).Where(feed => feed.Cached)));

        // Where nothing can fail, renewing more often than a lease needs would only cost time.
        Every(Wire.IsFallible ? 2 * Tick : Cluster.Disk.Lease / 2, RenewLeases);
    }

    public override NodeReport Describe()
    {
        var report = base.Describe();
        var versions = Sessions.Feeds.Values.SelectMany(feed => feed.Placed.Titles).Select(title => title.Id).Distinct();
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

        Term = term;
        _heardAt = Time.Now;
        return true;
    }

    public Refusal? AddSession(Feed feed, bool opens, ViewerSession session, Precedence precedence)
    {
        if (Cluster.Library.Refresh(Map, feed.Schedule.Placed) is not { } placed)
        {
            return Refusal.NoAnswer(Name);
        }

        var before = Sessions.Reserved.BufferBytes;
        var bookedOn = feed.Schedule.Placed.PlacementDigest;
        var refusal = opens
            ? Sessions.Open(new(feed.Of(placed), session, precedence, Rules) { BookedOn = bookedOn }, Time.Now)
            : Sessions.Join(feed.Reservation, session, precedence, Rules, Time.Now);
        if (refusal is null)
        {
            Promised?.Invoke(Sessions.Feeds[feed.Reservation], precedence, Sessions.Reserved.BufferBytes > before);
        }

        return refusal;
    }

    public OwnerReport Report(IReadOnlyList<ObjectVersion>? wanted)
    {
        Cache.Wanted = wanted ?? Cache.Wanted;
        var share = Math.Max(Sessions.Reserved.TightestShare(Rules.Limits), Cache.Disk.Controller.Status(Time.Now).Reserved);
        return new(
            new(Name, _incarnation, Map.Member(Name) is { Draining: false }, share, Cache.Offered.ToHashSet()),
            [.. Sessions.Feeds.Values.Select(feed =>
                new FeedReport(feed.Feed, [.. feed.Viewers.Values.Select(viewer => viewer.Session)]))]);
    }

    public async Task<Fetched> ServeAsync(ulong id, int track, int position)
    {
        var feed = Sessions.FeedOf(id);
        var viewer = feed?.Viewers[id];
        var chosen = feed?.Placed.Timeline.Tracks[track];
        if (viewer?.Expects(chosen!.Segments[position], feed!.Feed.PositionAt(Time.Now)) != true)
        {
            return Fetched.NoSession;
        }

        viewer.Ask(track, chosen!.Segments[position], Time.Now);
        var read = await feed!.TakeAsync(chosen, position);
        viewer.Requests = viewer.Requests - 1;
        viewer.LastSeen = Time.Now;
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
    public async Task<bool> ReadAsync(PlacedTimeline placed, Segment segment, ChunkOrder order)
    {
        var holders = placed.HoldersOf(segment);
        holders = Failed.Count == 0 ? holders : [.. holders.OrderBy(Failed.Contains)];
        foreach (var holder in holders)
        {
            var left = order.Reservation == 0 || order.Due > Time.Now + Rules.ReadAhead ? Timeouts.EarlyRead : order.Due - Time.Now;
            var timeout = holder == holders[^1] ? Timeouts.LastRead : TimeSpan.Max(left, Timeouts.LateRead);
            if (await StorageNode.FetchAsync(this, holder, order, timeout))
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
        foreach (var feed in Sessions.Feeds.Values)
        {
            var placed = moved ? Cluster.Library.Refresh(Map, feed.Placed) : feed.Placed;
            feed.PlacedAt = placed == feed.Placed ? feed.PlacedAt : Time.Now;
            if (Sessions.Tend(feed, placed, Rules, Time.Now))
            {
                feed.Advance(Rules.ReadAhead);
            }
        }
    }

    private void RenewLeases()
    {
        var leases = Sessions.Feeds.Values
            .SelectMany(feed => feed.Leases, (feed, lease) => (Node: lease.Key, feed.Feed.Reservation, Stale: lease.Value))
            .ToLookup(lease => lease.Node);
        ProbeStorage(async storage =>
        {
            var held = leases[storage];
            var unknown = await Wire.AskAsync(this, storage, Timeouts.Renewal, (StorageNode node) =>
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
        if (Sessions.Feeds.GetValueOrDefault(reservation) is { } owned && owned.MarkLease(storage, resend: false))
        {
            var request = owned.Feed.RestoreOn(storage, Time.Now, Failed, Cluster.Spec.Admission.FailuresToTolerate);
            if (!(await Wire.AskAsync(this, storage, Timeouts.Renewal, (StorageNode node) => node.Reserve(request))).Came)
            {
                owned.MarkLease(storage, resend: true);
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
