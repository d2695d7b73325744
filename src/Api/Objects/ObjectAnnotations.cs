namespace Rondo.Api.Objects;

/// <summary>Annotations that ask for an action.</summary>
internal static class ObjectAnnotations
{
    /// <summary>Spreads an object, or on a MediaCluster every object, over the storage nodes. Each new value does so again.</summary>
    public const string Rebalance = $"{ApiJson.Group}/rebalance";

    /// <summary>Says that the bytes behind an unchanged source have changed, so that it is ingested again.</summary>
    public const string SourceRevision = $"{ApiJson.Group}/source-revision";

    /// <summary>Says the same of the subtitle files. Only they are read again.</summary>
    public const string SubtitleRevision = $"{ApiJson.Group}/subtitle-revision";

    /// <summary>Each new value has a failed ingest tried again.</summary>
    public const string Retry = $"{ApiJson.Group}/retry";

    /// <summary>Says that an archived version was made from this spec, although the source is gone or its address was cut short.</summary>
    public const string Restored = $"{ApiJson.Group}/restored";

    /// <summary>With the value true, deleting the object deletes its data at once, whatever the cluster's grace.</summary>
    public const string DeleteNow = $"{ApiJson.Group}/delete-now";

    public static string? Annotation(this MediaObject resource, string name) =>
        resource.Metadata.Annotations is { } annotations && annotations.TryGetValue(name, out var value) ? value : null;
}
