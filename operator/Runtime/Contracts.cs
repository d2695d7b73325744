namespace Rondo.Operator.Runtime;

// This folder stands in for KubeOps and keeps its shape, so that adopting KubeOps deletes the folder.

/// <summary>A failure is retried with back-off, unless it names its own delay.</summary>
internal readonly record struct ReconciliationResult(string? Error, TimeSpan? RequeueAfter)
{
    public static ReconciliationResult Success(TimeSpan? requeueAfter = null) => new(null, requeueAfter);

    public static ReconciliationResult Failure(string error, TimeSpan? requeueAfter = null) => new(error, requeueAfter);
}

internal interface IEntityController<in T>
{
    Task<ReconciliationResult> ReconcileAsync(T entity, CancellationToken cancel);

    /// <summary>The entity is gone, or waits only for others' finalizers. May be called more than once.</summary>
    Task<ReconciliationResult> DeletedAsync(T entity, CancellationToken cancel);
}

internal interface IEntityFinalizer<in T>
{
    string Identifier { get; }

    /// <summary>A success that asks for no requeue lets the entity go.</summary>
    Task<ReconciliationResult> FinalizeAsync(T entity, CancellationToken cancel);
}

internal readonly record struct ResourceKey(string Namespace, string Name)
{
    public static ResourceKey Of(IKubernetesObject<V1ObjectMeta> entity) => new(entity.Namespace(), entity.Name());

    public override string ToString() => $"{Namespace}/{Name}";
}

internal static class Backoff
{
    private static readonly TimeSpan Longest = TimeSpan.FromMinutes(1);

    /// <summary>Doubles from a quarter of a second, with jitter so that what failed together does not retry together.</summary>
    public static TimeSpan After(int failures) =>
        TimeSpan.FromSeconds(Math.Min(Longest.TotalSeconds, Math.Pow(2, failures - 3)) * (1 - (Random.Shared.NextDouble() / 4)));
}
