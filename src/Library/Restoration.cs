using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>The answer to a restore.</summary>
/// <param name="Restored">How many objects were created.</param>
/// <param name="Present">How many were there already.</param>
/// <param name="Skipped">The names that other videos have in this cluster.</param>
internal sealed record RestoreReport(int Restored, int Present, IReadOnlyList<string> Skipped)
{
    /// <summary>The files in the bucket that could not be read.</summary>
    public IReadOnlyList<string> Damaged { get; init; } = [];
}

/// <summary>Creates the objects that a bucket holds. Doing it again changes nothing, so one that breaks off can be repeated.</summary>
internal sealed class Restoration(IObjectStore store, CancellationToken cancel)
{
    public const string KeepExistingParameter = "keepExisting";

    /// <summary>Where the operator takes the objects that a node has read.</summary>
    public const string OperatorRoute = "/api/restored-objects";

    private const int MaxNamesInMessage = 10;

    /// <param name="keepExisting">Whether to go on when other videos have some of the names. Those are then not restored.</param>
    public async Task<RestoreReport> RunAsync(IReadOnlyList<MediaObject> archived, bool keepExisting)
    {
        var existing = await store.ListAsync(cancel).ToDictionaryAsync(resource => resource.Metadata.Name, cancellationToken: cancel);
        var taken = archived.Where(one => existing.TryGetValue(one.Metadata.Name, out var found) && !IsSame(one, found))
            .Select(one => one.Metadata.Name)
            .ToHashSet();
        if (taken.Count > 0 && !keepExisting)
        {
            var more = taken.Count > MaxNamesInMessage ? $" and {taken.Count - MaxNamesInMessage} more" : "";
            throw ApiException.Conflict(
                $"Nothing is restored, since other videos have these names here: {string.Join(", ", taken.Take(MaxNamesInMessage))}{more}. "
                + "Delete those objects, or give --keep-existing to let them replace what the bucket has.");
        }

        var wanted = archived.Where(one => !taken.Contains(one.Metadata.Name)).ToList();
        var writer = new ObjectWriter(store, cancel);
        foreach (var one in wanted)
        {
            await writer.WriteAsync(one.Metadata.Name, Precondition.None, found => Task.FromResult(Restored(one, found)));
        }

        var present = wanted.Count(one => existing.ContainsKey(one.Metadata.Name));
        return new(wanted.Count - present, present, [.. taken]);
    }

    private static bool IsSame(MediaObject archived, MediaObject found) =>
        (archived.RecordedId() is { } id && id == found.RecordedId()) || SameSource.Is(archived.Spec, found.Spec);

    /// <summary>An object that a manifest has brought back already keeps its spec, and gets its identity and its views.</summary>
    private MediaObject Restored(MediaObject archived, MediaObject? found)
    {
        if (found is null)
        {
            return archived with { Spec = archived.Spec with { Cluster = store.Cluster.Metadata.Name } };
        }

        if (!IsSame(archived, found))
        {
            throw ApiException.Conflict($"Another object named {found.Metadata.Name} was created meanwhile. Restore again.");
        }

        string[] carried = archived.RecordedId() == found.RecordedId() ? [] : [ObjectAnnotations.Id, ObjectAnnotations.RestoredStatus];
        return carried.Aggregate(
            found, (annotated, name) => annotated.WithAnnotation(name, archived.Annotation(name) ?? found.Annotation(name)));
    }
}
