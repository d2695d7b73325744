using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Scheduling;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;
using Rondo.Sidecar.Storage.Repair;

namespace Rondo.Sidecar.Storage;

/// <summary>The calls that control, the manager and interface nodes make on a storage node.</summary>
internal sealed class PackStoreService(
    NodeOptions options,
    StorageNode node,
    PackFolder folder,
    PackReader reader,
    DiskEngine disk,
    RebuildQueue rebuilds) : PackStore.PackStoreBase
{
    private static readonly Empty Done = new();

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

        var wanted = request.ToRequest();
        var refusal = node.Ready || wanted.Precedence == Precedence.Restored
            ? disk.Decide((controller, now) => controller.ReserveOn(options.Name, wanted, now))
            : Refusal.NoAnswer(options.Name);
        return Task.FromResult(refusal.ToVerdict());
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
