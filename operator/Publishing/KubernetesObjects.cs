using System.Net;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Http;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Library;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Publishing;

/// <summary>
/// One cluster's MediaObjects, as the publishing API changes them. Those of other clusters in the namespace are out of its reach.
/// </summary>
internal sealed class KubernetesObjects(KubeClient client, MediaCluster cluster, IUploadHolds uploads) : IObjectStore
{
    private const int PageSize = 500;

    public MediaCluster Cluster => cluster;

    public IUploadHolds Uploads => uploads;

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

    public async IAsyncEnumerable<MediaObject> ListAsync([EnumeratorCancellation] CancellationToken cancel)
    {
        var next = "";
        do
        {
            var path = $"{Entity<MediaObject>.Path(cluster.Namespace())}?limit={PageSize}&continue={Uri.EscapeDataString(next)}";
            var page = await GuardAsync(client.ReadAsync(path, cancel));
            next = page.GetProperty("metadata").TryGetProperty("continue", out var token) ? token.GetString() ?? "" : "";
            foreach (var item in page.GetProperty("items").EnumerateArray().Select(Entity<MediaObject>.Read))
            {
                if (item.Spec.Cluster == cluster.Name())
                {
                    yield return item;
                }
            }
        }
        while (next.Length > 0);
    }

    public Task<MediaObject?> CreateAsync(MediaObject resource, CancellationToken cancel) => GuardAsync(
        client.CreateAsync(resource with { Metadata = resource.Metadata with { NamespaceProperty = cluster.Namespace() } }, cancel));

    public Task<MediaObject?> ReplaceAsync(MediaObject before, MediaObject after, CancellationToken cancel) =>
        GuardAsync(client.SwapAsync(before, Editable(before), Editable(after), cancel));

    public Fixed FixedOf(string name) => Fixed.Nothing;

    public bool HasStrayData(string name) =>
        cluster.Status?.Unclaimed?.Contains(name) == true && cluster.Status.Deletions?.Any(kept => kept.Name == name) != true;

    /// <summary>An object takes the name, only to be deleted with all that it finds there.</summary>
    public async Task<bool> DeleteDataAsync(string name, CancellationToken cancel) =>
        cluster.Status?.Unclaimed?.Contains(name) == true
        && await CreateAsync(ObjectOrders.Eraser(name, cluster.Name()), cancel) is not null;

    /// <summary>Annotations are never null here, or removing the last that Rondo knows of would remove kubectl's own too.</summary>
    private static object Editable(MediaObject resource) => new
    {
        Metadata = new { resource.Metadata.Labels, Annotations = resource.Metadata.Annotations ?? new Dictionary<string, string>() },
        resource.Spec,
    };
}
