using System.Net;
using Microsoft.AspNetCore.Http;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Maps;
using Rondo.Operator.Runtime;
using Rondo.Publishing;

namespace Rondo.Operator.Publishing;

/// <summary>
/// One cluster's MediaObjects, as the publishing API changes them. Those of other clusters in the namespace are out of its reach.
/// </summary>
internal sealed class KubernetesObjects(KubeClient client, MediaCluster cluster) : IObjectStore
{
    public MediaCluster Cluster => cluster;

    /// <summary>Turns a failure of the API server into one of this API.</summary>
    public static async Task<T> GuardAsync<T>(Task<T> call)
    {
        try
        {
            return await call;
        }
        catch (Exception error) when (error is KubeApiException or HttpRequestException or OperationCanceledException)
        {
            var isRefusal = error is KubeApiException { Code: HttpStatusCode.UnprocessableEntity or HttpStatusCode.Conflict };
            throw new ApiException(
                isRefusal ? StatusCodes.Status409Conflict : StatusCodes.Status503ServiceUnavailable,
                $"Kubernetes did not carry it out: {error.Message}");
        }
    }

    public async Task<MediaObject?> FindAsync(string name, CancellationToken cancel)
    {
        var isName = name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '.') && char.IsAsciiLetterOrDigit(name[0]);
        var found = isName ? await GuardAsync(client.GetAsync<MediaObject>(new(cluster.Namespace(), name), cancel)) : null;
        return found?.Spec.Cluster == cluster.Name() ? found : null;
    }

    public async Task<string> SaveAsync(MediaObject resource, MediaObject? replaced, CancellationToken cancel)
    {
        resource.Metadata.NamespaceProperty = cluster.Namespace();
        var saved = replaced is null
            ? await GuardAsync(client.CreateAsync(resource, cancel))
            : await GuardAsync(client.WriteSpecAsync(replaced, resource.Spec, resource.Metadata, cancel));
        return saved is null
            ? throw new ApiException(StatusCodes.Status409Conflict, $"The name {resource.Name()} is taken in this namespace.")
            : PublicResource.ToJson(saved, saved.Status ?? new());
    }

    public Task RetryAsync(MediaObject resource, CancellationToken cancel)
    {
        var annotations = new Dictionary<string, string> { [ObjectAnnotations.Retry] = $"{DateTime.UtcNow:O}" };
        return GuardAsync(client.MergeAsync(resource, new { metadata = new { annotations } }, cancel));
    }

    public async Task DeleteAsync(string name, CancellationToken cancel) =>
        await GuardAsync(client.DeleteAsync(await FindAsync(name, cancel) ?? throw ApiException.NoSuchObject(name), cancel));
}
