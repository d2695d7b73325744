using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Network;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Core.Viewers;

namespace Rondo.Core.Planning;

/// <summary>A cluster's sizes and settings.</summary>
internal sealed record ClusterSizes(
    RolePlan Roles, DiskSettings Disk, InterfaceLimits Interface, NetworkPlan Network, AdmissionRules Rules)
{
    /// <summary>The declared bytes a second toward all viewers.</summary>
    public long? Uplink { get; init; }
}

/// <summary>The nodes' own ledgers with nothing behind them. Viewers are admitted as by a manager, and never leave.</summary>
internal sealed class LedgerCluster : IAdmissionParties
{
    private readonly ClusterSizes _sizes;
    private readonly Dictionary<string, DiskController> _disks;
    private readonly Dictionary<string, InterfaceLedger> _owners;
    private readonly Dictionary<TimelineKey, PlacedTimeline> _timelines = [];
    private readonly FeedDirectory _directory;
    private readonly AdmissionCoordinator _coordinator;
    private ulong _lastId;

    public LedgerCluster(ClusterSizes sizes)
    {
        _sizes = sizes;
        _disks = sizes.Roles.Storage.ToDictionary(
            name => name, _ => new DiskController(sizes.Disk with { Lease = TimeSpan.FromDays(1) }));
        _owners = sizes.Roles.Interfaces.ToDictionary(name => name, name => new InterfaceLedger(name));
        _directory = new(sizes.Network);
        _directory.Sends.Configure(
            new Dictionary<string, long?> { [ViewerTopology.Uplink] = sizes.Uplink }, new Dictionary<string, long>(), Now);
        _coordinator = new(this, _directory);
        foreach (var owner in _owners.Keys)
        {
            var state = new OwnerState(owner, Incarnation: 1, Open: true, Share: 0, new HashSet<ObjectVersion>());
            _directory.Sync(new(state, []), FailedStorage, Now);
        }
    }

    public TimeSpan Now { get; set; }

    public IReadOnlySet<string> FailedStorage { get; } = new HashSet<string>();

    /// <summary>The reserved share of each resource, where that is highest.</summary>
    public Dictionary<Resource, double> Shares() => new()
    {
        [Resource.Disk] = _disks.Values.Max(disk => disk.Status(Now).Reserved),
        [Resource.Buffer] = _owners.Values.Max(owner => owner.Reserved.BufferShare(_sizes.Interface)),
        [Resource.Overhead] = _owners.Values.Max(owner => owner.Reserved.OverheadShare(_sizes.Interface)),
        [Resource.Link] = _directory.Links.Loads(Now).Concat(_directory.Sends.Ledger.Loads(Now)).Max(load => (double?)load.Share) ?? 0,
    };

    public async Task<Refusal?> AdmitAsync(PlacedTimeline placed, string entry)
    {
        _timelines[placed.Key] = placed;
        var request = new AdmissionRequest(new(NewReservation(), Client: ""), StreamOutline.Of(new(placed)), entry);
        return (await _coordinator.AdmitAsync(request, _sizes.Rules)).Refusal;
    }

    public ulong NewReservation() => ++_lastId;

    public Task<StreamSchedule?> LoadScheduleAsync(StreamOutline stream) =>
        Task.FromResult<StreamSchedule?>(stream.ToSchedule(_timelines[stream.Timeline.Key]));

    public Task<Refusal?> ReserveAsync(string storage, FeedBooking booking)
    {
        var request = booking.ToDiskRequest(storage, _timelines[booking.Feed.Timeline.Key], Now, _sizes.Rules.FailuresToTolerate);
        return Task.FromResult(_disks[storage].ReserveOn(storage, request, Now));
    }

    public void Release(string storage, ulong reservation) => _disks[storage].Release(reservation);

    public Task<Refusal?> AddSessionAsync(string owner, FeedOutline feed, bool opens, ViewerSession session, Precedence precedence)
    {
        var schedule = feed.Stream.ToSchedule(_timelines[feed.Timeline.Key]);
        var load = InterfaceLoad.OfViewer(schedule.Placed) + InterfaceLoad.OfBuffers(schedule, _sizes.Disk.ReadAhead, session.Lag);
        var refusal = _owners[owner].Test(load, _sizes.Interface, precedence);
        if (refusal is null)
        {
            _owners[owner].Add(load);
        }

        return Task.FromResult(refusal);
    }

    public Task<bool> TryEndSessionAsync(string owner, ulong viewer) =>
        throw new InvalidOperationException("A planned viewer never moves.");

    public void EndSession(string owner, ulong viewer, bool ifSilent) =>
        throw new InvalidOperationException("A planned viewer never moves.");
}
