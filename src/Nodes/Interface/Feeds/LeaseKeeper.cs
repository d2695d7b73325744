using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>
/// Keeps this node's reservations alive on the storage nodes, with no manager in between. The same calls are its heartbeats to
/// them, and bring back what each disk has left for quality. A node that lacks a feed's present schedule is sent it.
/// </summary>
internal sealed class LeaseKeeper
{
    private readonly NodeContext _node;
    private readonly FeedTable _feeds;
    private readonly QualityGrants _grants;
    private readonly PeerCalls _peers;
    private readonly PeerHealth _health;
    private readonly HashSet<(string Storage, ulong Reservation)> _restoring = [];

    public LeaseKeeper(NodeContext node, FeedTable feeds, QualityGrants grants, PeerCalls peers, PeerHealth health)
    {
        _node = node;
        _feeds = feeds;
        _grants = grants;
        _peers = peers;
        _health = health;
        feeds.Closed += Release;
    }

    public void RenewAll()
    {
        var byStorage = _feeds.Running.Values
            .SelectMany(feed => feed.Leases, (feed, storage) => (Storage: storage, Feed: feed))
            .ToLookup(lease => lease.Storage, lease => lease.Feed);
        _health.Probe(_node.Map.Members(Role.Storage), storage => RenewAsync(storage, byStorage[storage]));
    }

    private async Task<StatusCode> RenewAsync(string storage, IEnumerable<RunningFeed> feeds)
    {
        var demand = _grants.DemandOn(storage);
        var request = new Reservations
        {
            Ids = { feeds.Select(feed => feed.Feed.Reservation) },
            ScheduleIds = { feeds.Select(feed => feed.Feed.ScheduleId) },
            Owner = _node.Name,
            QualityDemand = demand.Rate,
            QualityViewers = demand.Viewers,
        };
        var reply = await _peers.CallAsync(
            storage, Timeouts.Heartbeat, (peer, options) => new PackStore.PackStoreClient(peer).RenewAsync(request, options));
        if (reply.Value is not { } unknown)
        {
            return reply.Code;
        }

        _grants.SetDiskAllowance(storage, unknown.QualityAllowance);
        foreach (var reservation in unknown.Ids)
        {
            var isNew = _restoring.Add((storage, reservation));
            if (isNew)
            {
                _node.Loop.Start(() => RestoreAsync(storage, reservation));
            }
        }

        return reply.Code;
    }

    /// <summary>A feed with nothing left to read on the node still gets a booking, or the node would report it unknown for ever.</summary>
    private async Task RestoreAsync(string storage, ulong reservation)
    {
        if (_feeds.Running.TryGetValue(reservation, out var running) && running.Leases.Contains(storage))
        {
            var feed = running.Feed;
            var now = _node.Now;
            var failed = _health.Failed;
            var failuresToTolerate = _node.Spec.Admission.FailuresToTolerate;
            var booking = await _node.Workers.RunAsync(() =>
            {
                var demand = feed.DemandOn(storage, now, failed, failuresToTolerate);
                return new DiskRequest(reservation, demand, Precedence.Restored) { ScheduleId = feed.ScheduleId }.ToRecord();
            });
            await _peers.CallAsync(
                storage, Timeouts.Restore, (peer, options) => new PackStore.PackStoreClient(peer).ReserveAsync(booking, options));
        }

        _restoring.Remove((storage, reservation));
    }

    private void Release(RunningFeed feed)
    {
        var request = new Reservations { Ids = { feed.Feed.Reservation } };
        foreach (var storage in feed.Leases)
        {
            _peers.Send(storage, (peer, options) => new PackStore.PackStoreClient(peer).ReleaseAsync(request, options));
        }
    }
}
