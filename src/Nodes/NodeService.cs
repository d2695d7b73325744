using Grpc.Core;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes;

/// <summary>The calls that control makes on every node.</summary>
internal sealed class NodeService(ClusterNode node) : Node.NodeBase
{
    /// <summary>Changes are appended to the stored map, so they are saved in order.</summary>
    private readonly Limiter _saving = new(permits: 1);

    private NodeContext Context => node.Context;

    public override async Task<MapReceipt> PushMap(MapUpdate request, ServerCallContext context)
    {
        var map = Context.Map.Apply(request);
        if (map.Number != Context.Map.Number)
        {
            Context.Maps.Replace(map);
            await _saving.RunAsync(() => Context.Workers.RunAsync(() => TrySave(request, map)));
        }

        return new() { Number = Context.Map.Number };
    }

    public override Task<NodeReport> Describe(Empty request, ServerCallContext context) => Task.FromResult(node.Describe());

    private bool TrySave(MapUpdate update, ClusterMap map)
    {
        try
        {
            Context.MapStore.Save(update, map);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Context.Log.MapNotSaved(error.Message);
            return false;
        }
    }
}
