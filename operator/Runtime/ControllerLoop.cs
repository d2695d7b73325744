using System.Collections.Concurrent;
using System.Net;
using Microsoft.Extensions.Logging;

namespace Rondo.Operator.Runtime;

/// <summary>
/// Feeds one kind's changes to its controller, keeps its finalizer, and retries failures for as long as it takes.
/// </summary>
internal sealed class ControllerLoop<T>(
    KubeClient client, Cache<T> cache, WorkQueue queue, IEntityController<T> controller, TimeProvider time, RuntimeMetrics metrics,
    ILogger log)
    where T : class, IKubernetesObject<V1ObjectMeta>
{
    private static readonly TimeSpan StaleCacheRetry = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<ResourceKey, T> _deleted = new();
    private readonly ConcurrentDictionary<ResourceKey, int> _failures = new();
    private readonly IEntityFinalizer<T>? _finalizer = controller as IEntityFinalizer<T>;

    /// <summary>Must be called before the cache is filled.</summary>
    public Task RunAsync(int workers, CancellationToken cancel)
    {
        cache.Changed += Enqueue;
        return Task.WhenAll(Enumerable.Range(0, workers).Select(_ => WorkAsync(cancel)));
    }

    private void Enqueue(T? before, T? after)
    {
        var key = ResourceKey.Of(after ?? before!);
        if (after is null)
        {
            _deleted[key] = before!;
        }

        var specChanged = before is not null && after is not null && before.Generation() != after.Generation();
        queue.Add(key, urgent: specChanged);
    }

    private async Task WorkAsync(CancellationToken cancel)
    {
        while (true)
        {
            var key = await queue.TakeAsync(cancel);
            metrics.QueueDepth.WithLabels(Entity<T>.Kind).Set(queue.Depth);
            var started = time.GetTimestamp();
            var result = await AttemptAsync(key, cancel);
            metrics.ReconcileTime.WithLabels(Entity<T>.Kind).Observe(time.GetElapsedTime(started).TotalSeconds);
            metrics.Reconciles.WithLabels(Entity<T>.Kind, result.Error is null ? "success" : "failure").Inc();
            if (result.Error is null)
            {
                _failures.TryRemove(key, out _);
            }
            else
            {
                log.ReconcileFailed(Entity<T>.Kind, key, result.Error);
                var failures = _failures.AddOrUpdate(key, 1, (_, count) => count + 1);
                result = result with { RequeueAfter = result.RequeueAfter ?? Backoff.After(failures) };
            }

            if (result.RequeueAfter is { } delay)
            {
                queue.AddAfter(key, delay);
            }

            queue.Done(key);
        }
    }

    private async Task<ReconciliationResult> AttemptAsync(ResourceKey key, CancellationToken cancel)
    {
        try
        {
            return await DispatchAsync(key, cancel);
        }
        catch (KubeApiException stale) when (stale.Code is HttpStatusCode.Conflict or HttpStatusCode.NotFound)
        {
            // The cache was behind, which is routine.
            return ReconciliationResult.Success(StaleCacheRetry);
        }
        catch (Exception failure) when (!cancel.IsCancellationRequested)
        {
            return ReconciliationResult.Failure(
                failure is KubeApiException or HttpRequestException ? failure.Message : failure.ToString());
        }
    }

    private async Task<ReconciliationResult> DispatchAsync(ResourceKey key, CancellationToken cancel)
    {
        if (_deleted.TryGetValue(key, out var gone))
        {
            var deletion = await controller.DeletedAsync(gone, cancel);
            if (deletion.Error is not null)
            {
                return deletion;
            }

            _deleted.TryRemove(KeyValuePair.Create(key, gone));
        }

        if (cache[key] is not { } entity)
        {
            return ReconciliationResult.Success();
        }

        var hasFinalizer = _finalizer is not null && entity.HasFinalizer(_finalizer.Identifier);
        if (entity.DeletionTimestamp() is null)
        {
            if (_finalizer is not null && !hasFinalizer)
            {
                entity = await SetFinalizersAsync(entity, [.. entity.Finalizers() ?? [], _finalizer.Identifier], cancel);
            }

            return await controller.ReconcileAsync(entity, cancel);
        }

        if (!hasFinalizer)
        {
            return await controller.DeletedAsync(entity, cancel);
        }

        var result = await _finalizer!.FinalizeAsync(entity, cancel);
        if (result == ReconciliationResult.Success())
        {
            await SetFinalizersAsync(entity, [.. entity.Finalizers().Where(name => name != _finalizer.Identifier)], cancel);
        }

        return result;
    }

    private async Task<T> SetFinalizersAsync(T entity, string[] finalizers, CancellationToken cancel)
    {
        var written = await client.MergeAsync(
            entity, new { metadata = new { resourceVersion = entity.ResourceVersion(), finalizers } }, cancel);
        cache.Remember(written);
        return written;
    }
}
