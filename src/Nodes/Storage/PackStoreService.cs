using Grpc.Core;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Archiving;
using Rondo.Nodes.Storage.Repair;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage;

/// <summary>The calls that control, the manager and interface nodes make on a storage node.</summary>
internal sealed class PackStoreService(PackDisk store, DiskBookings bookings, RebuildQueue rebuilds, ReadTraces traces, ColdReads reads)
    : PackStore.PackStoreBase
{
    public override Task<Inventory> List(ListRequest request, ServerCallContext context)
    {
        var inventory = store.Folder.List(request);
        foreach (var pack in inventory.Packs)
        {
            pack.HasPreviews = store.Previews.Has(pack.Label.Id.ToVersion());
        }

        return Task.FromResult(inventory);
    }

    public override async Task<Empty> PutPreviews(PreviewsRecord request, ServerCallContext context)
    {
        await store.Previews.PutAsync(request);
        return new();
    }

    public override Task<PreviewsRecord> GetPreviews(VersionRef request, ServerCallContext context) =>
        reads.ReadPreviewsAsync(request.ToVersion(), context.CancellationToken);

    public override Task<Empty> TraceReads(TraceReadsRequest request, ServerCallContext context)
    {
        traces.AddTo(request);
        return Task.FromResult(new Empty());
    }

    public override Task<TitleRecord> GetTitle(VersionRef request, ServerCallContext context) =>
        reads.ReadTitleAsync(request.ToVersion());

    public override async Task<Empty> Delete(DeleteRequest request, ServerCallContext context)
    {
        if (!request.Evicts || reads.MayEvict(new(request.Name, request.Version)))
        {
            await store.Folder.DeleteAsync(request.Name, request.Version, request.HasGeneration ? request.Generation : null);
        }

        return new();
    }

    public override Task<Empty> Rebuild(RebuildRequest request, ServerCallContext context)
    {
        rebuilds.Order(request);
        return Task.FromResult(new Empty());
    }

    public override async Task<Verdict> Reserve(DiskBooking request, ServerCallContext context) =>
        (await bookings.ReserveAsync(request)).ToVerdict();

    public override async Task<Verdict> ReserveFeed(FeedBookingRecord request, ServerCallContext context)
    {
        using var span = traces.Tracer.Continue("reserve disk", request.Trace);
        return span.Noting(await bookings.ReserveAsync(request)).ToVerdict();
    }

    public override Task<Reservations> Renew(Reservations request, ServerCallContext context) =>
        Task.FromResult(bookings.Renew(request));

    public override Task<Empty> Release(Reservations request, ServerCallContext context)
    {
        foreach (var id in request.Ids)
        {
            bookings.Release(id);
        }

        return Task.FromResult(new Empty());
    }
}
