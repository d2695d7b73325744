using Rondo.Api.Clusters;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Clusters;

/// <summary>A cluster needs no finalizer: its parts go with it by ownership, and its claims stay.</summary>
internal sealed class ClusterController(OperatorContext context, Sessions sessions, ClusterMetrics metrics)
    : IEntityController<MediaCluster>
{
    // Load, and the passing of time, send no signal. A pass that finds nothing to do writes nothing.
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    public async Task<ReconciliationResult> ReconcileAsync(MediaCluster entity, CancellationToken cancel)
    {
        if (!context.Caches.Synced(entity.Namespace()))
        {
            return ReconciliationResult.Success(TimeSpan.FromMilliseconds(250));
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
