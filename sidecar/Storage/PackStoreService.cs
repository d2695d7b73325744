using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;
using Rondo.Sidecar.Storage.Repair;

namespace Rondo.Sidecar.Storage;

/// <summary>The calls that ingest, control, the manager and interface nodes make on a storage node.</summary>
internal sealed class PackStoreService(
    NodeOptions options,
    MapHolder maps,
    StorageNode node,
    PackFolder folder,
    PackReader reader,
    DiskEngine disk,
    RebuildQueue rebuilds) : PackStore.PackStoreBase
{
    private static readonly Empty Done = new();

    public override async Task<Empty> Write(IAsyncStreamReader<WriteRequest> requestStream, ServerCallContext context)
    {
        await new PackUpload(options.Name, maps, folder, disk, requestStream).ReceiveAsync(context.CancellationToken);
        return Done;
    }

    public override Task<Inventory> List(ListRequest request, ServerCallContext context) => Task.FromResult(folder.List(request));

    public override Task<TitleRecord> GetTitle(VersionRef request, ServerCallContext context) =>
        Task.FromResult(reader.ReadTitle(request.ToVersion()));

    public override Task<Empty> Delete(DeleteRequest request, ServerCallContext context)
    {
        context.RequireControl();
        folder.Delete(request.Name, request.Version, request.HasGeneration ? request.Generation : null);
        return Task.FromResult(Done);
    }

    public override Task<Empty> Rebuild(RebuildRequest request, ServerCallContext context)
    {
        context.RequireControl();
        rebuilds.Order(request);
        return Task.FromResult(Done);
    }

    public override Task<Verdict> Reserve(DiskBooking request, ServerCallContext context)
    {
        if (request.Problem() is { } problem)
        {
            throw Faults.Invalid(problem);
        }

        var precedence = (Precedence)request.Precedence;
        if (!node.Ready && precedence != Precedence.Restored)
        {
            return Task.FromResult(new Refusal(Resource.Node, options.Name, TimeSpan.FromSeconds(5)).ToVerdict());
        }

        var wanted = new DiskRequest(request.Reservation, request.ToDemand(), precedence)
        {
            Replaces = request.Replaces,
            FailedNodes = request.FailedNodes.ToHashSet(),
        };
        var later = disk.Decide((controller, now) => controller.Reserve(wanted, now));
        var firstRead = TimeSpan.FromSeconds(disk.Settings.Disk.Cost(wanted.Demand.Reads.Take(2).Max(read => (int?)read.Bytes) ?? 0));
        return Task.FromResult(
            (later is null ? null : new Refusal(Resource.Disk, options.Name, later.Value) { FirstRead = firstRead }).ToVerdict());
    }

    public override Task<Reservations> Renew(Reservations request, ServerCallContext context) => Task.FromResult(
        disk.Decide((controller, now) => new Reservations { Ids = { request.Ids.Where(id => !controller.Renew(id, now)) } }));

    public override Task<Empty> Release(Reservations request, ServerCallContext context)
    {
        foreach (var id in request.Ids)
        {
            disk.Decide((controller, _) => controller.Release(id));
        }

        return Task.FromResult(Done);
    }
}
