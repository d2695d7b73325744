using System.Net;
using System.Net.Http.Headers;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s.Authentication;
using Rondo.Api;

namespace Rondo.Operator.Runtime;

/// <summary>The API server refused a request.</summary>
internal sealed class KubeApiException(HttpStatusCode code, string message) : Exception(message)
{
    public HttpStatusCode Code { get; } = code;
}

/// <summary>The verbs that the operator needs, for any kind, over KubernetesClient's connection and credentials.</summary>
internal sealed class KubeClient(HttpClient http, Uri server, ServiceClientCredentials? credentials, RuntimeMetrics metrics)
{
    public const string FieldManager = "rondo-operator";

    private const string Json = "application/json";
    private const string ApplyPatch = "application/apply-patch+yaml";
    private const string ApplyQuery = $"?fieldManager={FieldManager}&force=true";
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(30);

    public async Task<T?> GetAsync<T>(ResourceKey key, CancellationToken cancel) where T : class, IKubernetesObject<V1ObjectMeta>
    {
        try
        {
            return Entity<T>.Read(await ReadAsync(Entity<T>.Path(key), cancel));
        }
        catch (KubeApiException failure) when (failure.Code == HttpStatusCode.NotFound)
        {
            return null;
        }
    }

    /// <returns>Null when the name is taken.</returns>
    public async Task<T?> CreateAsync<T>(T entity, CancellationToken cancel) where T : class, IKubernetesObject<V1ObjectMeta>
    {
        try
        {
            var path = $"{Entity<T>.Path(entity.Namespace())}?fieldManager={FieldManager}";
            return Entity<T>.Read(await SendAsync(HttpMethod.Post, path, Entity<T>.Write(entity), Json, cancel));
        }
        catch (KubeApiException failure) when (failure.Code == HttpStatusCode.Conflict)
        {
            return null;
        }
    }

    public async Task<T> ApplyAsync<T>(T entity, CancellationToken cancel) where T : class, IKubernetesObject<V1ObjectMeta> =>
        Entity<T>.Read(await SendAsync(
            HttpMethod.Patch, Entity<T>.Path(ResourceKey.Of(entity)) + ApplyQuery, Entity<T>.Write(entity), ApplyPatch, cancel));

    /// <summary>Replaces the status, unless the entity has been deleted or recreated since it was read.</summary>
    public async Task<T> WriteStatusAsync<T>(T entity, object status, CancellationToken cancel)
        where T : class, IKubernetesObject<V1ObjectMeta>
    {
        object[] steps =
        [
            new { op = "test", path = "/metadata/uid", value = entity.Uid() },
            new { op = "add", path = "/status", value = status },
        ];
        var path = $"{Entity<T>.Path(ResourceKey.Of(entity))}/status?fieldManager={FieldManager}";
        return Entity<T>.Read(await SendAsync(HttpMethod.Patch, path, ApiJson.Write(steps), "application/json-patch+json", cancel));
    }

    /// <summary>Writes the fields that differ between two forms of an entity, unless it has changed since it was read.</summary>
    /// <returns>Null when it has changed, or is gone.</returns>
    public async Task<T?> SwapAsync<T>(T entity, object before, object after, CancellationToken cancel)
        where T : class, IKubernetesObject<V1ObjectMeta>
    {
        var patch = MergePatch.Between(JsonNode.Parse(ApiJson.Write(before))!.AsObject(), JsonNode.Parse(ApiJson.Write(after))!.AsObject());
        if (patch.Count == 0)
        {
            return entity;
        }

        try
        {
            (patch["metadata"] ??= new JsonObject())["resourceVersion"] = entity.ResourceVersion();
            return await MergeAsync(entity, patch, cancel);
        }
        catch (KubeApiException failure) when (failure.Code is HttpStatusCode.NotFound or HttpStatusCode.Conflict)
        {
            return null;
        }
    }

    public async Task<T> MergeAsync<T>(T entity, object patch, CancellationToken cancel)
        where T : class, IKubernetesObject<V1ObjectMeta>
    {
        var path = $"{Entity<T>.Path(ResourceKey.Of(entity))}?fieldManager={FieldManager}";
        return Entity<T>.Read(
            await SendAsync(HttpMethod.Patch, path, ApiJson.Write(patch), "application/merge-patch+json", cancel));
    }

    /// <summary>Deletes the entity with this uid, and never a newer one of the same name.</summary>
    /// <param name="ifUnchanged">Whether to leave it alone if it has changed since it was read.</param>
    /// <returns>The entity if it still exists while it terminates; otherwise null.</returns>
    public async Task<T?> DeleteAsync<T>(T entity, CancellationToken cancel, bool keepDependents = false, bool ifUnchanged = false)
        where T : class, IKubernetesObject<V1ObjectMeta>
    {
        try
        {
            var propagationPolicy = keepDependents ? "Orphan" : "Background";
            var preconditions = new { uid = entity.Uid(), resourceVersion = ifUnchanged ? entity.ResourceVersion() : null };
            var options = ApiJson.Write(new { propagationPolicy, preconditions });
            var answer = await SendAsync(HttpMethod.Delete, Entity<T>.Path(ResourceKey.Of(entity)), options, Json, cancel);
            return answer.GetProperty("metadata").TryGetProperty("deletionTimestamp", out _) ? Entity<T>.Read(answer) : null;
        }
        catch (KubeApiException failure) when (failure.Code is HttpStatusCode.NotFound or HttpStatusCode.Conflict)
        {
            return null;
        }
    }

    public Task<JsonElement> ReadAsync(string path, CancellationToken cancel) =>
        SendAsync(HttpMethod.Get, path, null, Json, cancel);

    /// <summary>Opens a response without reading it, for a watch.</summary>
    public async Task<HttpResponseMessage> OpenAsync(HttpMethod method, string path, HttpContent? body, CancellationToken cancel)
    {
        using var request = new HttpRequestMessage(method, $"{server.AbsoluteUri.TrimEnd('/')}/{path}") { Content = body };
        if (credentials is not null)
        {
            await credentials.ProcessHttpRequestAsync(request, cancel);
        }

        metrics.Requests.WithLabels(method.Method).Inc();
        var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancel);
        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            var text = await response.Content.ReadAsStringAsync(cancel);
            var isStatus = response.Content.Headers.ContentType?.MediaType == Json;
            var message = isStatus ? KubernetesJson.Deserialize<V1Status>(text).Message : null;
            throw new KubeApiException(response.StatusCode, message ?? text);
        }
    }

    private async Task<JsonElement> SendAsync(HttpMethod method, string path, string? body, string type, CancellationToken cancel)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        limit.CancelAfter(CallTimeout);
        using var content = body is null ? null : new StringContent(body, new MediaTypeHeaderValue(type));
        using var response = await OpenAsync(method, path, content, limit.Token);
        return await JsonSerializer.DeserializeAsync<JsonElement>(
            await response.Content.ReadAsStreamAsync(limit.Token), cancellationToken: limit.Token);
    }
}
