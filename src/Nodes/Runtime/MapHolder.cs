using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Nodes.Runtime;

/// <summary>The last cluster map that this node was given. The loop replaces it whole, so any thread may read it.</summary>
internal sealed class MapHolder
{
    private volatile State _state = new(ClusterMap.None, new MediaClusterSpec());

    /// <summary>Raised on the loop after each new map.</summary>
    public event Action? Changed;

    public ClusterMap Map => _state.Map;

    public MediaClusterSpec Spec => _state.Spec;

    public void Replace(ClusterMap map)
    {
        var sameSpec = map.Cluster.SpecJson == Map.Cluster.SpecJson;
        _state = new(map, sameSpec ? Spec : ApiJson.Read<MediaClusterSpec>(map.Cluster.SpecJson));
        Changed?.Invoke();
    }

    private sealed record State(ClusterMap Map, MediaClusterSpec Spec);
}
