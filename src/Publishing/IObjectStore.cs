using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Publishing;

/// <summary>A request that cannot be carried out. The message is for the caller.</summary>
internal sealed class ApiException(int status, string message) : Exception(message)
{
    public int Status { get; } = status;

    public static ApiException NoSuchObject(string name) => new(404, $"There is no object named {name}.");
}

/// <summary>One cluster's objects, on Kubernetes or under <c>rondo up</c>. A refusal is an <see cref="ApiException"/>.</summary>
internal interface IObjectStore
{
    MediaCluster Cluster { get; }

    Task<MediaObject?> FindAsync(string name, CancellationToken cancel);

    /// <param name="replaced">What <see cref="FindAsync"/> gave; null to create an object.</param>
    /// <returns>The object as the API shows it.</returns>
    Task<string> SaveAsync(MediaObject resource, MediaObject? replaced, CancellationToken cancel);

    /// <summary>Has a failed ingest tried again.</summary>
    Task RetryAsync(MediaObject resource, CancellationToken cancel);

    Task DeleteAsync(string name, CancellationToken cancel);
}
