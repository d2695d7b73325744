namespace Rondo.Operator.Runtime;

// This folder is a small substitute for the KubeOps library. Its interfaces mirror those of KubeOps, so that it can be replaced.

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

    /// <summary>The finalizer is removed when this returns a success that asks for no requeue.</summary>
    Task<ReconciliationResult> FinalizeAsync(T entity, CancellationToken cancel);
}

internal readonly record struct ResourceKey(string Namespace, string Name)
{
    public static ResourceKey Of(IKubernetesObject<V1ObjectMeta> entity) => new(entity.Namespace(), entity.Name());

    public override string ToString() => $"{Namespace}/{Name}";
}
