using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>
/// What the API may not change of an object, since a file of <c>rondo up</c> decides it. Each field says why, or is null.
/// </summary>
/// <param name="Spec">Any of its spec.</param>
/// <param name="Files">Its local files, and whether it exists.</param>
internal sealed record Fixed(string? Spec, string? Files)
{
    public static Fixed Nothing { get; } = new(null, null);

    public static Fixed Wholly(string why) => new(why, why);
}

/// <summary>
/// One cluster's objects: in the API server on Kubernetes, in SQLite under <c>rondo up</c>. A write is durable when it returns. A
/// failure is an <see cref="ApiException"/>.
/// </summary>
internal interface IObjectStore
{
    MediaCluster Cluster { get; }

    IUploadHolds Uploads { get; }

    Task<MediaObject?> FindAsync(string name, CancellationToken cancel);

    /// <summary>In order of name.</summary>
    IAsyncEnumerable<MediaObject> ListAsync(CancellationToken cancel);

    /// <returns>Null when the name is taken.</returns>
    Task<MediaObject?> CreateAsync(MediaObject resource, CancellationToken cancel);

    /// <summary>Stores the spec, labels and annotations of <paramref name="after"/>.</summary>
    /// <returns>Null when the object is no longer as <paramref name="before"/> was read.</returns>
    Task<MediaObject?> ReplaceAsync(MediaObject before, MediaObject after, CancellationToken cancel);

    Fixed FixedOf(string name);

    /// <summary>Whether the nodes hold data of this name that belongs to no object, not even a deleted one.</summary>
    bool HasStrayData(string name);

    /// <summary>Orders the data deleted that a name has without an object.</summary>
    /// <returns>False when it has none.</returns>
    Task<bool> DeleteDataAsync(string name, CancellationToken cancel);
}

/// <summary>Keeps an upload from the moment that a spec is about to name it until a sweep has seen that spec.</summary>
internal interface IUploadHolds
{
    /// <exception cref="ApiException">The upload does not exist, or is not finished.</exception>
    Task HoldAsync(string id, string name, CancellationToken cancel);

    /// <summary>What its sender called the file; null when that is not known.</summary>
    Task<string?> FileNameAsync(string id, CancellationToken cancel);

    /// <summary>Ends a hold whose spec was not stored.</summary>
    Task ReleaseAsync(string id, string name);
}
