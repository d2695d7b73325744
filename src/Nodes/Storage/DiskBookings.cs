using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Sharing;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage;

/// <summary>Takes, renews and ends the reservations on a storage node's disk.</summary>
internal sealed class DiskBookings(StorageNode storage)
{
    private readonly OwnerAllowances _allowances = new();

    /// <summary>Raised when the disk has taken a booking. The simulator checks each one.</summary>
    public event Action<DiskRequest>? Booked;

    private NodeContext Node => storage.Context;

    private DiskEngine Engine => storage.Store.Engine;

    /// <summary>Books reads that the caller has listed.</summary>
    public async Task<Refusal?> ReserveAsync(DiskBooking booking) => Reserve(await Node.Workers.RunAsync(() =>
        booking.Problem() is { } problem ? throw CallFaults.Invalid(problem) : booking.ToRequest()));

    /// <summary>Books a feed from this node's own copy of its playout vectors, which spares the manager from knowing them.</summary>
    public async Task<Refusal?> ReserveAsync(FeedBookingRecord record)
    {
        var booking = record.ToBooking(Node.Now) ?? throw CallFaults.Invalid("A booking needs a reservation and an outline.");
        var timeline = booking.Feed.Timeline;
        var placed = await storage.Catalog.TryGetAsync(timeline.Key);
        if (placed is null || placed.PlacementDigest != timeline.PlacementDigest)
        {
            throw CallFaults.Of(StatusCode.FailedPrecondition, "This node's map places the chunks otherwise, or not at all.");
        }

        if (booking.CheckReachable(placed) is { } unreachable)
        {
            return unreachable;
        }

        var now = Node.Now;
        var failuresToTolerate = Node.Spec.Admission.FailuresToTolerate;
        return Reserve(await Node.Workers.RunAsync(() => booking.ToDiskRequest(Node.Name, placed, now, failuresToTolerate)));
    }

    /// <summary>This is also the heartbeat, so it fails while the disk hangs: callers then turn to the other copies.</summary>
    /// <returns>The reservations that the disk does not hold, and what the caller may grant above the floors.</returns>
    public Reservations Renew(Reservations request)
    {
        var unknown = new Reservations { Bandwidth = (long)(storage.Rating?.Bandwidth ?? 0) };
        var now = Node.Now;
        foreach (var (index, reservation) in request.Ids.Index())
        {
            var held = Engine.Controller.Renew(reservation, now, request.ScheduleIds.ElementAtOrDefault(index));
            if (!held)
            {
                unknown.Ids.Add(reservation);
            }
        }

        if (request.Owner.Length > 0)
        {
            var demand = new QualityDemand(request.QualityDemand, request.QualityViewers);
            var processorLeft = Node.Processor.SpareWith(Engine.Controller.ReservedWork);
            var supply = Math.Min(Engine.Controller.SpareRate(now), processorLeft);
            unknown.QualityAllowance = _allowances.Ask(request.Owner, demand, supply, now);
        }
        else
        {
            storage.Archive.FollowAllowance(request.HasArchiveAllowance ? request.ArchiveAllowance : null);
            unknown.DeviceUse = storage.Store.Sharing.Exchange(request.DeviceGrant);
        }

        return Engine.HasHung ? throw CallFaults.Unavailable("The disk does not answer.") : unknown;
    }

    public void Release(ulong reservation) => Engine.Controller.Release(reservation);

    private Refusal? Reserve(DiskRequest request)
    {
        // A stream that is playing already is taken back even before the node is ready for new ones.
        if (!storage.Ready && request.Precedence != Precedence.Restored)
        {
            // A refusal would turn the viewer away. This has the manager book the other copies, as for a node that is down.
            throw CallFaults.Unavailable("The node is not ready.");
        }

        // One stream is a small part of a processor, so it is left out. A viewer who seeks then adds nothing, and is not tested.
        var refusal = request.Replaces == 0 ? Node.Processor.Test(Node.Name, Engine.Controller.ReservedWork, request.Precedence) : null;
        refusal ??= storage.Store.Reserve(request);
        if (refusal is null)
        {
            Booked?.Invoke(request);
        }

        return refusal;
    }
}
