using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Caching.Memory;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Library;
using Rondo.Operator.Builders;
using Rondo.Operator.Runtime;
using Rondo.Protocol.Transport;

namespace Rondo.Operator.Publishing;

/// <summary>
/// Checks the token of a request that a node has passed on. Any replica may get one, so this asks the API server and not the leader's
/// caches.
/// </summary>
internal sealed class ClusterApi(KubeClient client, OperatorOptions options) : IDisposable
{
    private const string Route = "/clusters/{space}/{cluster}";
    private const int MaxRemembered = 1000;

    /// <summary>For the specs of a whole library, in one request.</summary>
    private const int MaxLibraryBytes = 256 << 20;

    /// <summary>So that requests with a wrong token cannot flood the API server.</summary>
    private static readonly TimeSpan RememberedFor = TimeSpan.FromSeconds(2);

    private readonly MemoryCache _known = new(new MemoryCacheOptions { SizeLimit = MaxRemembered });

    public static string? UrlOf(MediaCluster cluster, OperatorOptions options) =>
        options.ApiUrl is { } url ? $"{url.TrimEnd('/')}/clusters/{cluster.Namespace()}/{cluster.Name()}" : null;

    public void Map(IEndpointRouteBuilder endpoints)
    {
        var cluster = endpoints.MapGroup(Route);
        cluster.MapObjects(StoreForAsync);
        cluster.MapPost(Restoration.OperatorRoute, AdminRequests.Guard(RestoreAsync));
    }

    public void Dispose() => _known.Dispose();

    private async Task RestoreAsync(HttpContext context)
    {
        if (await StoreForAsync(context) is not { } store)
        {
            return;
        }

        context.RequireAdmin();
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = MaxLibraryBytes;
        var archived = await context.Request.ReadFromJsonAsync<List<MediaObject>>(ApiJson.Options, context.RequestAborted);
        var keepExisting = context.Request.Query[Restoration.KeepExistingParameter] == bool.TrueString;
        await context.AnswerAsync(ApiJson.Write(await new Restoration(store, context.RequestAborted).RunAsync(archived!, keepExisting)));
    }

    /// <returns>Null when the request has been refused.</returns>
    private async Task<IObjectStore?> StoreForAsync(HttpContext context)
    {
        var key = new ResourceKey((string)context.GetRouteValue("space")!, (string)context.GetRouteValue("cluster")!);
        var (store, policy) = await _known.GetOrCreateAsync(
            key, _ => KubernetesObjects.GuardAsync(ReadAsync(key)), new() { Size = 1, AbsoluteExpirationRelativeToNow = RememberedFor });
        return await ApiGate.AdmitAsync(context, policy) ? store : null;
    }

    private async Task<(IObjectStore? Store, ApiPolicy Policy)> ReadAsync(ResourceKey key)
    {
        // Both names go into the path of a request to the API server.
        var areNames = $"{key.Namespace}{key.Name}".All(letter => letter is (>= 'a' and <= 'z') or (>= '0' and <= '9') or '-');
        var isServed = areNames && (options.Namespaces.Count == 0 || options.Namespaces.Contains(key.Namespace));
        if (!isServed || await client.GetAsync<MediaCluster>(key, CancellationToken.None) is not { } cluster)
        {
            return (null, new(Admin: null, new Dictionary<string, ApiToken>(), Sessions: null));
        }

        var api = cluster.Spec.Api;
        string?[] names = [Names.AdminSecret(cluster), Names.NodeSecret(cluster), api?.TokensSecret, api?.ReadOnlyTokensSecret];
        var secrets = await Task.WhenAll(
            names.OfType<string>().Select(name => client.GetAsync<V1Secret>(new(key.Namespace, name), CancellationToken.None)));
        IDictionary<string, byte[]>? Named(string? name) => secrets.OfType<V1Secret>().FirstOrDefault(one => one.Name() == name)?.Data;

        var admin = Named(Names.AdminSecret(cluster))?.Where(entry => entry.Key == ApiTokens.AdminKey).Select(entry => entry.Value);
        var streamKey = Named(Names.NodeSecret(cluster))?.AsReadOnly().GetValueOrDefault(PeerSettings.StreamKeyFile);
        var sessions = SessionTokens.For(SessionTokens.TermsOf(api?.SignIn), streamKey);
        return (
            new KubernetesObjects(client, cluster, new UploadsPod(Uploads.Url(cluster, options), streamKey)),
            new(ApiTokens.DigestsOf(admin).FirstOrDefault(), ApiTokens.Of(api, Named), sessions));
    }
}
