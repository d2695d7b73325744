using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>What a caller can ask to be done with an object. Each order is an annotation, which control carries out.</summary>
internal sealed class ObjectOrders(IObjectStore store, Precondition condition, CancellationToken cancel)
{
    private readonly ObjectWriter _writer = new(store, cancel);

    private static string Now => $"{DateTime.UtcNow:O}";

    /// <summary>An object that is born deleted, and takes all data of its name with it. Nothing is ingested for it.</summary>
    public static MediaObject Eraser(string name, string cluster) =>
        new MediaObject { Metadata = new() { Name = name }, Spec = new() { Cluster = cluster, Source = new() { Path = "none" } } }
            .WithAnnotation(ObjectAnnotations.DeleteNow, "true")
            .WithAnnotation(ObjectAnnotations.DeleteOrdered, Now);

    public Task<MediaObject> RetryAsync(string name) => _writer.ChangeAsync(name, condition, before =>
        Staying(before).Status?.Failure is null
            ? throw ApiException.Conflict($"{name} has no failed ingest to try again.")
            : before.WithAnnotation(ObjectAnnotations.Retry, Now));

    /// <summary>Ends a broadcast. The order names its version, so that it cannot end a later one.</summary>
    public Task<MediaObject> EndAsync(string name) => _writer.ChangeAsync(name, condition, before =>
        Staying(before).Status?.Live is { Duration: not null } live
            ? before.WithAnnotation(ObjectAnnotations.End, live.Version)
            : throw ApiException.Conflict($"{name} is not live."));

    public async Task DeleteAsync(string name)
    {
        if (condition.Match is null && await store.FindAsync(name, cancel) is null && await store.DeleteDataAsync(name, cancel))
        {
            return;
        }

        await _writer.ChangeAsync(name, condition, before => (before.IsBeingDeleted(), store.FixedOf(name).Files) switch
        {
            (true, _) => before,
            (_, { } why) => throw ApiException.Conflict(why),
            _ => before.WithAnnotation(ObjectAnnotations.DeleteOrdered, Now),
        });
    }

    /// <summary>Takes back a deletion that has not begun, as when a rope holds it up.</summary>
    public Task<MediaObject> UndeleteAsync(string name) => _writer.ChangeAsync(name, condition, before => before switch
    {
        { Metadata.DeletionTimestamp: not null } => throw ApiException.Conflict(
            store.FixedOf(name).Files
                ?? $"The deletion of {name} has begun, or was ordered in Kubernetes itself. It cannot be taken back."),
        _ when !before.IsBeingDeleted() => throw ApiException.Conflict($"{name} is not being deleted."),
        _ => before.WithAnnotation(ObjectAnnotations.DeleteOrdered, null),
    });

    /// <summary>Has a kept version play in place of the one that replaced it.</summary>
    /// <param name="version">Null for the one that was replaced last.</param>
    public Task<MediaObject> RevertAsync(string name, string? version) => _writer.ChangeAsync(name, condition, before =>
    {
        var status = Staying(before).Status;
        var kept = status?.KeptVersions?.LastOrDefault(kept => kept.Version == (version ?? kept.Version))
            ?? throw ApiException.Conflict($"{name} has no kept version{(version is null ? "" : $" {version}")}.");
        var isAtRest = status is { Phase: ObjectPhase.Ready or ObjectPhase.Degraded }
            && status.ObservedGeneration == before.Metadata.Generation;
        return isAtRest && status!.MadeFrom is { } replacement
            ? before.WithAnnotation(ObjectAnnotations.Revert, $"{kept.Version}@{replacement.Fingerprint}")
            : throw ApiException.Conflict($"{name} does not play its source yet. Wait for that, or give it its former source.");
    });

    private static MediaObject Staying(MediaObject resource) =>
        resource.IsBeingDeleted() ? throw ApiException.Conflict($"{resource.Metadata.Name} is being deleted.") : resource;
}
