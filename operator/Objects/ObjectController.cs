using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Operator.Builders;
using Rondo.Operator.Clusters;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Objects;

/// <summary>Passes each MediaObject to its cluster's driver, and stores the status and events that the driver returns.</summary>
internal sealed class ObjectController(OperatorContext context, Sessions sessions)
    : IEntityController<MediaObject>, IEntityFinalizer<MediaObject>
{
    // The driver and the start of a session both signal the object, so this interval is only a fallback.
    private static readonly ReconciliationResult Later = ReconciliationResult.Success(TimeSpan.FromMinutes(1));

    // For waiting until the cache of clusters is filled.
    private static readonly ReconciliationResult Soon = ReconciliationResult.Success(TimeSpan.FromSeconds(1));

    // Most removals finish within this time. Writing a status for each would double the writes of deleting a library.
    private static readonly TimeSpan QuietRemoval = TimeSpan.FromSeconds(5);

    public string Identifier => Names.DataFinalizer;

    public async Task<ReconciliationResult> ReconcileAsync(MediaObject entity, CancellationToken cancel)
    {
        if (!context.Caches.Of<MediaCluster>().Synced(entity.Namespace()))
        {
            return Soon;
        }

        if (ClusterIsGone(entity))
        {
            await (entity.IsBeingDeleted() ? BeginDeletionAsync(entity, cancel) : WriteAsync(entity, WithoutCluster(entity), [], cancel));
            return ReconciliationResult.Success();
        }

        if (DriverOf(entity) is not { } driver)
        {
            return Later;
        }

        var outcome = driver.Reconcile(entity);
        if (outcome.MayDelete)
        {
            await BeginDeletionAsync(entity, cancel);
            return Soon;
        }

        await WriteAsync(entity, outcome.Status, outcome.Events, cancel);
        await RecordIdAsync(entity, cancel);
        return ReconciliationResult.Success(outcome.RequeueAfter);
    }

    public async Task<ReconciliationResult> FinalizeAsync(MediaObject entity, CancellationToken cancel)
    {
        if (!context.Caches.Of<MediaCluster>().Synced(entity.Namespace()))
        {
            return Soon;
        }

        // No node is left to delete the data. It stays on the claims, or is deleted with them.
        if (ClusterIsGone(entity))
        {
            return ReconciliationResult.Success();
        }

        if (DriverOf(entity) is not { } driver)
        {
            return Later;
        }

        var removal = driver.Remove(entity);
        var justBegun = context.Time.GetUtcNow() - entity.DeletionTimestamp()!.Value.ToUniversalTime() < QuietRemoval;
        var quiet = removal.Done || (justBegun && removal.Events.Count == 0);
        await WriteAsync(entity, quiet ? entity.Status : removal.Status, removal.Events, cancel);
        if (removal.Done)
        {
            return ReconciliationResult.Success();
        }

        return ReconciliationResult.Success(quiet ? QuietRemoval : removal.RequeueAfter ?? Later.RequeueAfter);
    }

    public Task<ReconciliationResult> DeletedAsync(MediaObject entity, CancellationToken cancel)
    {
        DriverOf(entity)?.Forget(entity.Name());
        return Task.FromResult(ReconciliationResult.Success());
    }

    private static ResourceKey ClusterOf(MediaObject entity) => new(entity.Namespace(), entity.Spec.Cluster);

    private ClusterDriver? DriverOf(MediaObject entity) => sessions.Find(ClusterOf(entity))?.Driver;

    private bool ClusterIsGone(MediaObject entity) =>
        context.Caches.Of<MediaCluster>()[ClusterOf(entity)] is not { Metadata.DeletionTimestamp: null };

    // An order that was taken back meanwhile has changed the object.
    private async Task BeginDeletionAsync(MediaObject entity, CancellationToken cancel) =>
        context.Caches.Of<MediaObject>().Remember(await context.Client.DeleteAsync(entity, cancel, ifUnchanged: true));

    // A backup keeps annotations, but not the status or the uid. Storing the status has the object reconciled again, with its id.
    private async Task RecordIdAsync(MediaObject entity, CancellationToken cancel)
    {
        var isCurrent = ReferenceEquals(entity, context.Caches.Of<MediaObject>()[ResourceKey.Of(entity)]);
        if (isCurrent && entity.Annotation(ObjectAnnotations.Id) is null && entity.Status?.Id is { } id)
        {
            var annotations = new Dictionary<string, string> { [ObjectAnnotations.Id] = id };
            var patch = new { metadata = new { resourceVersion = entity.ResourceVersion(), annotations } };
            context.Caches.Of<MediaObject>().Remember(await context.Client.MergeAsync(entity, patch, cancel));
        }
    }

    // The status keeps its placement, so that a new cluster of the same name can find the data.
    private MediaObjectStatus WithoutCluster(MediaObject entity)
    {
        var message = $"There is no MediaCluster named {entity.Spec.Cluster} in this namespace.";
        var ready = StatusConditions.Verdict(ClusterStatuses.Ready, false, "ClusterNotFound", message);
        return (entity.Status ?? new()) with
        {
            Phase = ObjectPhase.Pending,
            Message = message,
            ObservedGeneration = entity.Generation() ?? 0,
            Conditions = [StatusConditions.Stamp(ready, entity.Status?.Conditions, entity.Generation(), context.Time.GetUtcNow())],
        };
    }

    private async Task WriteAsync(
        MediaObject entity, MediaObjectStatus? status, IReadOnlyList<ObjectEvent> events, CancellationToken cancel)
    {
        foreach (var happened in events)
        {
            context.Events.Publish(entity, happened.Reason, happened.Message, happened.Warning);
        }

        if (!ReferenceEquals(status, entity.Status) && ApiJson.Write(status) != ApiJson.Write(entity.Status))
        {
            context.Caches.Of<MediaObject>().Remember(await context.Client.WriteStatusAsync(entity, status!, cancel));
        }
    }
}
