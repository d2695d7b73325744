using Grpc.Core;
using Rondo.Protocol;

namespace Rondo.Sidecar.Hosting;

/// <summary>The calls that control makes on every node.</summary>
internal sealed class NodeService(NodeOptions options, MapHolder maps, MapStore store, INodeRole role) : Node.NodeBase
{
    public bool Ready => maps.Map.Number > 0 && role.Ready;

    public override Task<MapReceipt> PushMap(MapUpdate request, ServerCallContext context)
    {
        context.RequireControl();
        store.Apply(request);
        return Task.FromResult(new MapReceipt { Number = maps.Map.Number });
    }

    public override Task<NodeReport> Describe(Empty request, ServerCallContext context)
    {
        var report =
            new NodeReport { Name = options.Name, Pid = Environment.ProcessId, Ready = Ready, MapNumber = maps.Map.Number };
        role.Describe(report);
        return Task.FromResult(report);
    }
}
