using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Feeds;

/// <summary>
/// Keeps this owner's reservations alive on the storage nodes, with no manager in between. The same calls show which
/// nodes answer, and a node that has forgotten a reservation is told it again.
/// </summary>
internal sealed class LeaseKeeper(MapHolder maps, FeedTable feeds, Peers peers, PeerHealth health, NodeClock clock)
{
    /// <summary>After a restart a node is sent all its schedules at once.</summary>
    private static readonly TimeSpan RestoreTimeout = TimeSpan.FromSeconds(6);

    public void RenewAll()
    {
        var leases = feeds.Inspect(running => running.Values
            .SelectMany(feed => feed.Leases, (feed, lease) => (Node: lease.Key, feed.Feed.Reservation, Stale: lease.Value))
            .ToLookup(lease => lease.Node));
        health.Probe(maps.Map.Members(Role.Storage), async storage =>
        {
            var held = leases[storage.Name];
            var ids = new Reservations { Ids = { held.Select(lease => lease.Reservation) } };
            var unknown = await peers.Storage(storage.Name).RenewAsync(ids, deadline: clock.After(Timeouts.Renewal));
            foreach (var reservation in unknown.Ids.Union(held.Where(lease => lease.Stale).Select(lease => lease.Reservation)))
            {
                _ = RestoreAsync(storage.Name, reservation);
            }
        });
    }

    public void Release(RunningFeed feed)
    {
        var ids = new Reservations { Ids = { feed.Feed.Reservation } };
        foreach (var node in feed.Leases.Keys)
        {
            _ = Task.Run(
                () => Peers.TryAsync(() => peers.Storage(node).ReleaseAsync(ids, deadline: clock.After(Timeouts.Renewal))));
        }
    }

    private async Task RestoreAsync(string node, ulong reservation)
    {
        if (Mark(resend: false) is not { } feed)
        {
            return;
        }

        var booking = feed.RestoreOn(node, clock.Now, health.Failed, maps.Spec.Admission.FailuresToTolerate).ToRecord();
        if (!await Peers.TryAsync(() => peers.Storage(node).ReserveAsync(booking, deadline: clock.After(RestoreTimeout))))
        {
            // The node may still hold an older schedule, and would go on renewing that.
            Mark(resend: true);
        }

        Feed? Mark(bool resend) => feeds.Inspect(running =>
            running.GetValueOrDefault(reservation) is { } found && found.MarkLease(node, resend) ? found.Feed : null);
    }
}
