using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Sidecar.Hosting;

/// <summary>The last cluster map that this process was given.</summary>
internal sealed class MapHolder
{
    private readonly Lock _lock = new();
    private volatile State _state = new(ClusterMap.None, new MediaClusterSpec());

    /// <summary>Raised after each new map.</summary>
    public event Action? Changed;

    public ClusterMap Map => _state.Map;

    public MediaClusterSpec Spec => _state.Spec;

    public void Apply(MapUpdate update)
    {
        lock (_lock)
        {
            var map = Map.Apply(update);
            if (map.Number == Map.Number)
            {
                return;
            }

            var sameSpec = map.Cluster.SpecJson == Map.Cluster.SpecJson;
            _state = new(map, sameSpec ? Spec : ApiJson.Read<MediaClusterSpec>(map.Cluster.SpecJson));
            Changed?.Invoke();
        }
    }

    private sealed record State(ClusterMap Map, MediaClusterSpec Spec);
}
