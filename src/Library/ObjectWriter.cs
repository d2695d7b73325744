using Microsoft.AspNetCore.Http;
using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>Makes each change a compare-and-swap: it is worked out again from the object as it then is, until none comes between.</summary>
internal sealed class ObjectWriter(IObjectStore store, CancellationToken cancel)
{
    private const int MaxTries = 200;
    private const int MaxPauseMs = 50;

    /// <param name="change">Is given the object, or null if there is none, and returns what it should be. It may throw.</param>
    public async Task<MediaObject> WriteAsync(string name, Precondition condition, Func<MediaObject?, Task<MediaObject>> change)
    {
        var wasTaken = false;
        for (var tries = 1; tries <= MaxTries; tries++)
        {
            var before = await store.FindAsync(name, cancel);
            if (before is null && wasTaken)
            {
                throw ApiException.Conflict($"The name {name} is taken in this namespace.");
            }

            condition.Check(name, before);
            if (await TryWriteAsync(before, await change(before)) is { } saved)
            {
                return saved;
            }

            wasTaken = before is null;
            await Task.Delay(Random.Shared.Next(Math.Min(tries, MaxPauseMs)), cancel);
        }

        throw new ApiException(StatusCodes.Status503ServiceUnavailable, $"{name} changes too often just now. Try again.");
    }

    /// <summary>Like the other, for an object that must exist.</summary>
    public Task<MediaObject> ChangeAsync(string name, Precondition condition, Func<MediaObject, MediaObject> change) =>
        WriteAsync(name, condition, before => Task.FromResult(change(before ?? throw ApiException.NoSuchObject(name))));

    /// <param name="before">Null to create the object.</param>
    /// <returns>Null when another change came first.</returns>
    public async Task<MediaObject?> TryWriteAsync(MediaObject? before, MediaObject after)
    {
        var name = after.Metadata.Name;
        List<string> held = [];
        try
        {
            foreach (var id in SpecReferences.Uploads(after.Spec).Except(before is null ? [] : SpecReferences.Uploads(before.Spec)))
            {
                held.AddRange(await HoldAsync(id, after, before) ? [id] : []);
            }

            var saved = before is null ? await store.CreateAsync(after, cancel) : await store.ReplaceAsync(before, after, cancel);
            held = saved is null ? held : [];
            return saved;
        }
        catch (Exception error)
            when (error is OperationCanceledException or ApiException { Status: StatusCodes.Status503ServiceUnavailable })
        {
            // The write may have arrived, so the holds are left to run out.
            held = [];
            throw;
        }
        finally
        {
            await Task.WhenAll(held.Select(id => store.Uploads.ReleaseAsync(id, name)));
        }
    }

    /// <returns>False for an upload that is gone, but that a stored version stands in for.</returns>
    private async Task<bool> HoldAsync(string id, MediaObject after, MediaObject? before)
    {
        try
        {
            await store.Uploads.HoldAsync(id, after.Metadata.Name, cancel);
            return true;
        }
        catch (ApiException error) when (error.Status == StatusCodes.Status404NotFound && IsStored(id, after, before))
        {
            return false;
        }
    }

    private static bool IsStored(string upload, MediaObject after, MediaObject? before)
    {
        if (before is null)
        {
            return RestoredStatus.Of(after) is not null || after.Annotation(ObjectAnnotations.Restored) is not null;
        }

        var versions = (before.Status?.KeptVersions ?? []).Select(kept => kept.MadeFrom).Append(before.Status?.MadeFrom);
        return versions.Any(madeFrom => madeFrom?.Uploads?.Contains(upload) == true);
    }
}
