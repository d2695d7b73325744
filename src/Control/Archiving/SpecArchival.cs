using System.Globalization;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Control.Objects;
using Rondo.Ingest;

namespace Rondo.Control.Archiving;

/// <summary>Keeps an object's spec in the bucket, as the manifest that would bring the object back.</summary>
internal static class SpecArchival
{
    private const int ViewDigits = 2;

    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(5);

    private static readonly string[] KeptAnnotations =
        [ObjectAnnotations.SourceRevision, ObjectAnnotations.SubtitleRevision, ObjectAnnotations.KeepReplaced, ObjectAnnotations.FirstPath];

    /// <returns>Why the bucket lacks the spec; null when it has it.</returns>
    public static Activity? Drive(ObjectPass pass)
    {
        var archive = pass.Cluster.Archive;
        if (pass.Cluster.Spec.Archive is null || !archive.Catalog.IsKnown)
        {
            var status = pass.State.Status ?? pass.State.Resource.Status;
            var isUnchanged = status?.ObservedGeneration == pass.State.Resource.Metadata.Generation;
            return isUnchanged && Conditions.IsTrue(status, Conditions.Archived) ? null : Archival.Unread(pass);
        }

        var digest = Digests.Of(ManifestOf(pass, views: null));
        var views = Rounded(pass.State.Views);
        var stored = archive.Catalog.Specs.NewestOf(pass.Name);
        var isThere = stored?.Digest == digest && !archive.IsToBeDeleted(pass.Name, stored.Stamp);
        if ((isThere && stored!.Views == views) || !archive.Catalog.IsWritable)
        {
            archive.SpecWrites.Release(pass.Name);
            return isThere ? null : Archival.PrefixTaken(pass);
        }

        Write(pass, digest, views);
        var failure = archive.Calls.FailureOf(ArchiveKeeper.WritingSpec, pass.Name);
        var pending = failure is null ? new("Archiving", "Writing its spec to the bucket.") : Archival.Failed(failure);
        return isThere ? null : pending;
    }

    private static void Write(ObjectPass pass, string digest, string views)
    {
        var archive = pass.Cluster.Archive;
        if (!archive.SpecWrites.TryTake(pass.Name))
        {
            return;
        }

        pass.Requeue(Recheck);
        if (archive.Calls.IsFree(ArchiveKeeper.WritingSpec, pass.Name))
        {
            var stamp = pass.NextVersion();
            pass.State.Tiering.LastSpecStamp = stamp;
            archive.WriteSpec(new(pass.Name, stamp, digest, views), ManifestOf(pass, pass.State.Views));
        }
    }

    private static string ManifestOf(ObjectPass pass, long? views)
    {
        var state = pass.State;
        var resource = state.Resource;
        var spec = HiddenValues.Hide(resource.Spec);
        var labels = resource.Metadata.Labels?.OrderBy(label => label.Key, StringComparer.Ordinal).ToDictionary();
        var manifest = KeptAnnotations.Aggregate(
            new MediaObject { Metadata = new() { Name = pass.Name, Labels = labels?.Count > 0 ? labels : null }, Spec = spec },
            (annotated, name) => annotated.WithAnnotation(name, resource.Annotation(name)));
        var status = new RestoredStatus(state.Current?.Id.Version, state.MadeFrom, views);
        var hasVersion = spec.Rope is null && !pass.IsOutdated;
        return ApiJson.Write(manifest
            .WithAnnotation(ObjectAnnotations.Id, state.Id)
            .WithAnnotation(ObjectAnnotations.Created, resource.CreatedAt()?.ToString("O"))
            .WithAnnotation(ObjectAnnotations.Restored, hasVersion ? RestoredMark.Of(spec, state.Current!.Fingerprint) : null)
            .WithAnnotation(ObjectAnnotations.RestoredStatus, ApiJson.Write(status)));
    }

    /// <summary>Only the first digits count, so that a popular title does not cause a write for each viewer.</summary>
    private static string Rounded(long views)
    {
        var digits = views.ToString(CultureInfo.InvariantCulture);
        return string.Concat(digits.Take(ViewDigits)).PadRight(digits.Length, '0');
    }
}
