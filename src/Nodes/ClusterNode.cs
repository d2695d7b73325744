using Grpc.Core;
using Rondo.Nodes.Revoking;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes;

/// <summary>A node of any role, as its host sees it. The host builds it, binds its services to a transport, and starts it.</summary>
internal abstract class ClusterNode
{
    private readonly NodeService _service;

    protected ClusterNode(NodeContext context)
    {
        _service = new(this);
        Context = context;
        context.Maps.Replace(context.MapStore.Load());
        Revocations = new(context);
    }

    public NodeContext Context { get; }

    public RevocationKeeper Revocations { get; }

    /// <summary>Whether it can do its work. Any thread may ask.</summary>
    public bool Ready => Context.Map.Number > 0 && RoleIsReady;

    protected abstract bool RoleIsReady { get; }

    /// <summary>Heartbeats are answered before anything else that waits for the loop.</summary>
    public static Priority PriorityOf(IMethod method) => method.Name is "Renew" or "Sync" or "Ping" ? Priority.Urgent : Priority.Normal;

    /// <summary>
    /// The host must let only control call these. An interface node faces viewers and an ingest reads strangers' files, so neither
    /// may change the map or delete data.
    /// </summary>
    public static bool IsForControlOnly(IMethod method) =>
        method.Name is "PushMap" or "Delete" or "Rebuild" or "TakeViews" or "ListArchive" or "InspectArchived" or "StoreInArchive"
            or "ChangeArchived" or "WriteArchivedSpec" or "ReadArchiveOwner";

    /// <summary>Hands the host each gRPC method with its handler, which must be called on the loop.</summary>
    public void Bind(ServiceBinderBase binder)
    {
        Node.BindService(binder, _service);
        BindRole(binder);
    }

    /// <summary>Begins the node's periodic work. Call it once the node can be reached.</summary>
    public void Start()
    {
        Context.Loop.Post(StartRole, Priority.Urgent);
        Context.Loop.Post(Revocations.Start);
        if (Context.Seeds is { } seeds)
        {
            Context.Loop.Start(() => _service.SeekMapAsync(seeds));
        }
    }

    public NodeReport Describe()
    {
        var report = new NodeReport
        {
            Name = Context.Name,
            Pid = Context.ProcessId,
            Ready = Ready,
            MapNumber = Context.Map.Number,
            Protocol = NodeReports.Protocol,
        };
        DescribeRole(report);
        return report;
    }

    protected abstract void BindRole(ServiceBinderBase binder);

    protected abstract void StartRole();

    protected abstract void DescribeRole(NodeReport report);
}
