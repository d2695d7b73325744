using System.Globalization;

namespace Rondo.Api.Objects;

/// <summary>Annotations that ask for an action, or say where an object comes from.</summary>
internal static class ObjectAnnotations
{
    /// <summary>Spreads an object, or on a MediaCluster every object, over the storage nodes. Each new value does so again.</summary>
    public const string Rebalance = $"{ApiJson.Group}/rebalance";

    /// <summary>Says that the bytes behind an unchanged source have changed, so that it is ingested again.</summary>
    public const string SourceRevision = $"{ApiJson.Group}/source-revision";

    /// <summary>Says the same of the subtitle files and the poster's. Only they are read again.</summary>
    public const string SubtitleRevision = $"{ApiJson.Group}/subtitle-revision";

    /// <summary>In those two, comes before each stamp that <c>rondo up</c> adds for a local file. A file never seen has none.</summary>
    public const char StampMark = '|';

    /// <summary>The path that the source had before its file was renamed. It stands in for the path, so that nothing is ingested.</summary>
    public const string FirstPath = $"{ApiJson.Group}/first-path";

    /// <summary>When it was first created, for an object that was restored or imported.</summary>
    public const string Created = $"{ApiJson.Group}/created";

    /// <summary>Each new value has a failed ingest tried again.</summary>
    public const string Retry = $"{ApiJson.Group}/retry";

    /// <summary>Ends the broadcast that has this version.</summary>
    public const string End = $"{ApiJson.Group}/end";

    /// <summary>The object's identity. A backup has it, whereas a restored object gets a new uid and no status.</summary>
    public const string Id = $"{ApiJson.Group}/id";

    /// <summary>Says that an archived version was made from this spec, although the source is gone or its address is hidden.</summary>
    public const string Restored = $"{ApiJson.Group}/restored";

    /// <summary>Holds a <see cref="Objects.RestoredStatus"/>.</summary>
    public const string RestoredStatus = $"{ApiJson.Group}/restored-status";

    /// <summary>With the value true, a replaced video is kept for <c>deletion.keepFor</c>.</summary>
    public const string KeepReplaced = $"{ApiJson.Group}/keep-replaced";

    /// <summary><c>KEPT@REPLACEMENT</c>: has a kept version play again, for as long as the source is what replaced it.</summary>
    public const string Revert = $"{ApiJson.Group}/revert";

    /// <summary>When its deletion was ordered. Unlike a deletionTimestamp, it can be taken back while a rope holds it up.</summary>
    public const string DeleteOrdered = $"{ApiJson.Group}/delete-ordered";

    /// <summary>With the value true, deleting the object deletes all data of its name at once, whatever the cluster's grace.</summary>
    public const string DeleteNow = $"{ApiJson.Group}/delete-now";

    public static string? Annotation(this MediaObject resource, string name) =>
        resource.Metadata.Annotations is { } annotations && annotations.TryGetValue(name, out var value) ? value : null;

    /// <param name="value">Null removes the annotation.</param>
    public static MediaObject WithAnnotation(this MediaObject resource, string name, string? value)
    {
        var annotations = resource.Metadata.Annotations?.ToDictionary() ?? [];
        annotations.Remove(name);
        if (value is not null)
        {
            annotations[name] = value;
        }

        return resource with { Metadata = resource.Metadata with { Annotations = annotations.Count > 0 ? annotations : null } };
    }

    /// <summary>Null when it lacks the annotation, or that holds no time.</summary>
    public static DateTime? TimeIn(this MediaObject resource, string name) =>
        DateTime.TryParse(resource.Annotation(name), CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out var time)
            ? DateTime.SpecifyKind(time, DateTimeKind.Utc)
            : null;

    public static DateTime? CreatedAt(this MediaObject resource) => resource.TimeIn(Created) ?? resource.Metadata.CreationTimestamp;

    /// <summary>Null until control has given it one.</summary>
    public static string? RecordedId(this MediaObject resource) => resource.Annotation(Id) ?? resource.Status?.Id;

    /// <summary>Whether its deletion has been ordered or has begun.</summary>
    public static bool IsBeingDeleted(this MediaObject resource) =>
        resource.Metadata.DeletionTimestamp is not null || resource.Annotation(DeleteOrdered) is not null;
}
