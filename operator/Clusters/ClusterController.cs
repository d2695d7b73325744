using Rondo.Api.Clusters;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Clusters;

/// <summary>Reconciles MediaClusters. They need no finalizer, because Kubernetes deletes the resources that a cluster owns.</summary>
internal sealed class ClusterController(OperatorContext context, Sessions sessions, ClusterMetrics metrics)
    : IEntityController<MediaCluster>
{
    // Nothing signals a change of load or the passing of time, so each cluster is polled. A pass with nothing to do writes nothing.
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan CacheSyncRecheck = TimeSpan.FromMilliseconds(250);

    public async Task<ReconciliationResult> ReconcileAsync(MediaCluster entity, CancellationToken cancel)
    {
        if (!context.Caches.Synced(entity.Namespace()))
        {
            return ReconciliationResult.Success(CacheSyncRecheck);
        }

        var session = sessions.Open(entity);
        var status = await new ClusterPass(context, sessions, session, entity, cancel).RunAsync();
        metrics.Show(session.Key, status, session.Keys.Expires);
        return ReconciliationResult.Success(Interval);
    }

    public async Task<ReconciliationResult> DeletedAsync(MediaCluster entity, CancellationToken cancel)
    {
        await sessions.CloseAsync(ResourceKey.Of(entity));
        metrics.Hide(ResourceKey.Of(entity));
        return ReconciliationResult.Success();
    }
}
