using Microsoft.Extensions.Logging;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Operator.Builders;
using Rondo.Operator.Runtime;

namespace Rondo.Operator;

/// <summary>Everything that the operator watches. Of Kubernetes' own kinds, that is only what carries a cluster's label.</summary>
internal sealed class Caches
{
    private readonly Dictionary<Type, object> _caches = [];
    private readonly List<Func<string, bool>> _synced = [];
    private readonly List<Func<string, CancellationToken, Task>> _informers = [];

    public Caches(KubeClient client, TimeProvider time, RuntimeMetrics metrics, ILogger log)
    {
        Watch<MediaCluster>("");
        Watch<MediaObject>("");
        WatchParts<V1StatefulSet>();
        WatchParts<V1Pod>();
        WatchParts<V1PersistentVolumeClaim>();
        WatchParts<V1PodDisruptionBudget>();
        WatchParts<V1Service>();
        WatchParts<V1Secret>();
        WatchParts<V1Ingress>();
        WatchParts<V1NetworkPolicy>();
        Watch<V1Job>(Names.ClusterLabel);

        void Watch<T>(string selector) where T : class, IKubernetesObject<V1ObjectMeta>
        {
            var cache = new Cache<T>();
            _caches[typeof(T)] = cache;
            _synced.Add(cache.Synced);
            _informers.Add((scope, cancel) => new Informer<T>(client, cache, scope, selector, time, metrics, log).RunAsync(cancel));
        }

        void WatchParts<T>() where T : class, IKubernetesObject<V1ObjectMeta>
        {
            Watch<T>(Names.ClusterLabel);
            Of<T>().Changed += (before, after) =>
            {
                var part = (after ?? before)!;
                PartChanged?.Invoke(new(part.Namespace(), part.GetLabel(Names.ClusterLabel) ?? ""));
            };
        }
    }

    /// <summary>Raised with the key of a cluster when one of its parts (its pods, Services and so on) changes.</summary>
    public event Action<ResourceKey>? PartChanged;

    public Cache<T> Of<T>() where T : class, IKubernetesObject<V1ObjectMeta> => (Cache<T>)_caches[typeof(T)];

    public IEnumerable<T> PartsOf<T>(MediaCluster cluster, string role) where T : class, IKubernetesObject<V1ObjectMeta> =>
        Of<T>().In(cluster.Namespace())
            .Where(part => part.GetLabel(Names.ClusterLabel) == cluster.Name() && part.GetLabel(Names.RoleLabel) == role);

    public IEnumerable<MediaObject> ObjectsOf(ResourceKey cluster) =>
        Of<MediaObject>().In(cluster.Namespace).Where(item => item.Spec.Cluster == cluster.Name);

    public bool Synced(string space) => _synced.All(synced => synced(space));

    /// <summary>Starts an informer for each kind in each namespace, or in all namespaces if none is given.</summary>
    public List<Task> Run(IReadOnlyList<string> namespaces, CancellationToken cancel)
    {
        List<Task> running = [];
        foreach (var scope in namespaces.DefaultIfEmpty(""))
        {
            foreach (var startInformer in _informers)
            {
                running.Add(startInformer(scope, cancel));
            }
        }

        return running;
    }
}
