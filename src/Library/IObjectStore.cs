using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Library;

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

    /// <summary>Why the API may neither edit nor delete an object; null when it may.</summary>
    string? WhyReadOnly(string name);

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

    /// <summary>Ends a hold whose spec was not stored.</summary>
    Task ReleaseAsync(string id, string name);
}
