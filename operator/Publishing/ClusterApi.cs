using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Caching.Memory;
using Rondo.Api.Clusters;
using Rondo.Operator.Runtime;
using Rondo.Publishing;

namespace Rondo.Operator.Publishing;

/// <summary>
/// Checks the token of a request that a node has passed on. Any replica may get one, so this asks the API server and not the leader's
/// caches.
/// </summary>
internal sealed class ClusterApi(KubeClient client, OperatorOptions options) : IDisposable
{
    public const string Route = "/clusters/{space}/{cluster}";

    private const int MaxRemembered = 1000;

    /// <summary>So that requests with a wrong token cannot flood the API server.</summary>
    private static readonly TimeSpan RememberedFor = TimeSpan.FromSeconds(2);

    private readonly MemoryCache _known = new(new MemoryCacheOptions { SizeLimit = MaxRemembered });

    public static string? UrlOf(MediaCluster cluster, OperatorOptions options) =>
        options.ApiUrl is { } url ? $"{url.TrimEnd('/')}/clusters/{cluster.Namespace()}/{cluster.Name()}" : null;

    /// <returns>Null when the request has been refused.</returns>
    public async Task<IObjectStore?> StoreForAsync(HttpContext context)
    {
        var key = new ResourceKey((string)context.GetRouteValue("space")!, (string)context.GetRouteValue("cluster")!);
        var (cluster, tokens) = await _known.GetOrCreateAsync(
            key, _ => KubernetesObjects.GuardAsync(ReadAsync(key)), new() { Size = 1, AbsoluteExpirationRelativeToNow = RememberedFor });
        var isAdmitted = await ApiGate.AdmitAsync(context, new(tokens, TrustsLoopback: false, ReadsAreOpen: false));
        return isAdmitted && cluster is not null ? new KubernetesObjects(client, cluster) : null;
    }

    public void Dispose() => _known.Dispose();

    private async Task<(MediaCluster? Cluster, Dictionary<string, bool> Tokens)> ReadAsync(ResourceKey key)
    {
        // Both names go into the path of a request to the API server.
        var areNames = $"{key.Namespace}{key.Name}".All(letter => letter is (>= 'a' and <= 'z') or (>= '0' and <= '9') or '-');
        var isServed = areNames && (options.Namespaces.Count == 0 || options.Namespaces.Contains(key.Namespace));
        var cluster = isServed ? await client.GetAsync<MediaCluster>(key, CancellationToken.None) : null;
        var api = cluster?.Spec.Api;

        // Nothing here only reads, so the read-only tokens need not be known.
        var secret = api is null ? null : await client.GetAsync<V1Secret>(new(key.Namespace, api.TokensSecret), CancellationToken.None);
        return (cluster, ApiTokens.DigestsOf(secret?.Data?.Values).Distinct().ToDictionary(digest => digest, _ => true));
    }
}
