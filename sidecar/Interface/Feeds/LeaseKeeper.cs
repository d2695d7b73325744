using Rondo.Core.Streams;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Feeds;

/// <summary>
/// Keeps this home's reservations alive on the storage nodes, with no manager in between. The same calls show which
/// nodes answer, and a node that has forgotten a reservation is told it again.
/// </summary>
internal sealed class LeaseKeeper(MapHolder maps, FeedTable feeds, Peers peers, PeerHealth health, NodeClock clock)
{
    /// <summary>With the period of the calls, this finds a hung node within a chunk's lead.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    public void RenewAll()
    {
        var leases = feeds.Inspect(running => running.Values
            .SelectMany(feed => feed.Leases, (feed, lease) => (Node: lease.Key, feed.Feed.Reservation, Stale: lease.Value))
            .ToLookup(lease => lease.Node));
        health.Probe(maps.Map.Members(Role.Storage), async storage =>
        {
            var held = leases[storage.Name];
            var ids = new Reservations { Ids = { held.Select(lease => lease.Reservation) } };
            var unknown = await peers.Storage(storage.Name).RenewAsync(ids, deadline: clock.After(Patience));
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
            _ = Task.Run(() => Peers.TryAsync(() => peers.Storage(node).ReleaseAsync(ids, deadline: clock.After(Patience))));
        }
    }

    private async Task RestoreAsync(string node, ulong reservation)
    {
        var feed = feeds.Inspect(running =>
        {
            if (running.GetValueOrDefault(reservation) is not { } found || !found.Leases.ContainsKey(node))
            {
                return null;
            }

            found.Leases[node] = false;
            return found.Feed;
        });
        if (feed is null)
        {
            return;
        }

        // A node with nothing left to read still gets a booking, or it would be reported as forgetful for ever.
        var demands = StorageDemands.Of(feed.Schedule, clock.Now - feed.Zero, health.Failed, maps.Spec.Admission.FailuresToTolerate);
        var booking = demands.GetValueOrDefault(node)?.ToBooking() ?? new() { Reads = new(), OnTimeFraction = 1 };
        (booking.Reservation, booking.Precedence) = (reservation, PrecedenceCode.Restored);
        await Peers.TryAsync(() => peers.Storage(node).ReserveAsync(booking, deadline: clock.After(BookingRecords.Lease)));
    }
}
