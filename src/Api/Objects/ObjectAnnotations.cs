namespace Rondo.Api.Objects;

/// <summary>Annotations that trigger an action. Each new value triggers it again.</summary>
internal static class ObjectAnnotations
{
    /// <summary>Spreads an object, or on a MediaCluster every object, over the storage nodes that there are now.</summary>
    public const string Rebalance = $"{ApiJson.Group}/rebalance";

    /// <summary>Says that the bytes behind an unchanged source have changed, so that it is ingested again.</summary>
    public const string SourceRevision = $"{ApiJson.Group}/source-revision";

    public static string? Annotation(this MediaObject resource, string name) =>
        resource.Metadata.Annotations is { } annotations && annotations.TryGetValue(name, out var value) ? value : null;
}
