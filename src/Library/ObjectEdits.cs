using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>Creates objects and changes their specs, for one caller. A refusal is an <see cref="ApiException"/>.</summary>
internal sealed class ObjectEdits(IObjectStore store, Caller caller, Precondition condition, CancellationToken cancel)
{
    private const int SuffixLetters = 6;
    private const string Unnamed = "title";

    /// <summary>How many times a new object looks whether the deleted one of its name has gone.</summary>
    private const int MaxLooks = 150;

    private static readonly TimeSpan LookAgain = TimeSpan.FromMilliseconds(100);

    private readonly ObjectWriter _writer = new(store, cancel);

    /// <summary>Creates an object with a name of its own, made from its title.</summary>
    public async Task<MediaObject> CreateAsync(JsonObject spec)
    {
        var sent = await WithFileNamesAsync(ObjectBodies.FromSpec(Unnamed, spec, store.Cluster), before: null);
        var stem = ObjectNames.Readable(sent.DisplayName());
        condition.Check(stem, found: null);
        for (var name = stem; ; name = $"{stem}-{RandomNumberGenerator.GetHexString(SuffixLetters, lowercase: true)}")
        {
            var named = sent with { Metadata = new() { Name = name } };
            var isFree = !store.HasStrayData(name) && store.FixedOf(name) == Fixed.Nothing;
            if (isFree && await _writer.TryWriteAsync(before: null, Combine(null, named)) is { } created)
            {
                return created;
            }
        }
    }

    /// <summary>Creates the object, or gives it this spec.</summary>
    public async Task<MediaObject> PutAsync(MediaObject sent)
    {
        var name = sent.Metadata.Name;
        for (var looks = 0; looks < MaxLooks && await store.FindAsync(name, cancel) is { } found && IsOnItsWayOut(found); looks++)
        {
            await Task.Delay(LookAgain, cancel);
        }

        return await _writer.WriteAsync(name, condition, async before =>
        {
            sent = await WithFileNamesAsync(sent, before);

            // Sending a held object's own spec again says that it should stay.
            var isTakenBack = before is { Metadata.DeletionTimestamp: null }
                && ApiJson.Write(Revealed(sent, before)) == ApiJson.Write(before.Spec);
            return Combine(isTakenBack ? before!.WithAnnotation(ObjectAnnotations.DeleteOrdered, null) : before, sent);
        });
    }

    public Task<MediaObject> PatchAsync(string name, JsonObject patch) => _writer.WriteAsync(name, condition, async before =>
    {
        var merged = ObjectBodies.Merge((before ?? throw ApiException.NoSuchObject(name)).Spec, patch);
        return Combine(before, await WithFileNamesAsync(ObjectBodies.FromSpec(name, merged, store.Cluster), before));
    });

    private static bool IsOnItsWayOut(MediaObject resource) =>
        resource.IsBeingDeleted() && resource.Status?.Message?.StartsWith(MediaObjectStatus.DeletionHeld, StringComparison.Ordinal) != true;

    /// <summary>Those that a folder gives the object: its video, and the subtitles beside that.</summary>
    private static string LocalFilesOf(MediaObjectSpec spec) =>
        ApiJson.Write((spec.Subtitles ?? []).Select(file => file.Source.Path).OfType<string>().Order().Prepend(spec.Source?.Path));

    /// <summary>An upload that the object has already keeps what it has, so that sending a spec again changes nothing.</summary>
    private async Task<MediaObject> WithFileNamesAsync(MediaObject sent, MediaObject? before)
    {
        var known = (before is null ? [] : SpecReferences.Sources(before.Spec)).Where(source => source.Upload is not null);
        var names = known.DistinctBy(source => source.Upload).ToDictionary(source => source.Upload!, source => source.FileName);
        foreach (var id in SpecReferences.Uploads(sent.Spec).Where(id => !names.ContainsKey(id)))
        {
            names[id] = await store.Uploads.FileNameAsync(id, cancel);
        }

        SourceSpec Named(SourceSpec source) => source.Upload is { } id ? source with { FileName = source.FileName ?? names[id] } : source;
        return sent with { Spec = SpecReferences.WithSources(sent.Spec, Named) };
    }

    private MediaObjectSpec Revealed(MediaObject sent, MediaObject? before)
    {
        var spec = sent.Spec with { Cluster = store.Cluster.Metadata.Name };
        return before is null ? spec : HiddenValues.Reveal(spec, before.Spec);
    }

    /// <summary>The object with the spec that was sent. Its annotations stay, and so do its labels unless others were sent.</summary>
    private MediaObject Combine(MediaObject? before, MediaObject sent)
    {
        var name = sent.Metadata.Name;
        if (before?.IsBeingDeleted() == true)
        {
            throw ApiException.Conflict($"{name} is being deleted.");
        }

        var (wholeSpec, files) = store.FixedOf(name);
        var keepsFiles = before is not null && LocalFilesOf(before.Spec) == LocalFilesOf(sent.Spec);
        if ((wholeSpec ?? (keepsFiles ? null : files)) is { } why)
        {
            throw ApiException.Conflict(why);
        }

        var spec = Revealed(sent, before);
        var kept = (before is null ? [] : SpecReferences.Sources(before.Spec)).Select(ApiJson.Write).ToHashSet();
        var added = SpecReferences.Sources(spec).Where(source => !kept.Contains(ApiJson.Write(source))).ToList();
        if (added.Exists(HiddenValues.AreIn) && RestoredStatus.Of(sent) is null)
        {
            throw ApiException.BadRequest(
                "A source has REDACTED in place of a value. Send it back just as it was shown, or give all of it.");
        }

        SourceRights.Check(caller == Caller.Admin ? [] : added, store.Cluster.Spec.Api);
        var metadata = before?.Metadata ?? new() { Name = name };
        var after = new MediaObject { Metadata = metadata with { Labels = sent.Metadata.Labels ?? metadata.Labels }, Spec = spec };
        return (sent.Metadata.Annotations ?? new Dictionary<string, string>())
            .Aggregate(after, (annotated, annotation) => annotated.WithAnnotation(annotation.Key, annotation.Value));
    }
}
