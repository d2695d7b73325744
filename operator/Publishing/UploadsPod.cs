using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rondo.Api.Objects;
using Rondo.Library;

namespace Rondo.Operator.Publishing;

/// <summary>Calls the pod that holds a cluster's uploads.</summary>
/// <param name="server">Null when the cluster takes no uploads.</param>
internal sealed class UploadsPod(string? server, byte[]? streamKey) : IUploadHolds
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(30) };

    public Task HoldAsync(string id, string name, CancellationToken cancel) => server is null
        ? throw new ApiException(StatusCodes.Status404NotFound, $"There is no upload {id}, since the cluster has no spec.api.uploads.")
        : CallAsync(HttpMethod.Put, UploadKeys.HoldPath(id, name), null, cancel);

    public async Task<string?> FileNameAsync(string id, CancellationToken cancel) =>
        server is not null && await CallAsync(HttpMethod.Get, UploadKeys.NamePath(id), null, cancel) is { Length: > 0 } name ? name : null;

    /// <summary>A hold that cannot be ended runs out.</summary>
    public async Task ReleaseAsync(string id, string name) =>
        await ((Task)CallAsync(HttpMethod.Delete, UploadKeys.HoldPath(id, name), null, CancellationToken.None))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    public Task SweepAsync(UploadUse use, CancellationToken cancel) =>
        server is null ? Task.CompletedTask : CallAsync(HttpMethod.Post, UploadKeys.SweepPath, JsonContent.Create(use), cancel);

    private async Task<string> CallAsync(HttpMethod method, string path, HttpContent? body, CancellationToken cancel)
    {
        try
        {
            using var request = new HttpRequestMessage(method, UploadKeys.UrlOf(server!, streamKey, method, path)) { Content = body };
            using var answer = await Http.SendAsync(request, cancel);
            if ((int)answer.StatusCode is StatusCodes.Status404NotFound or StatusCodes.Status409Conflict
                && answer.Content.Headers.ContentType is not null)
            {
                var refusal = await answer.Content.ReadFromJsonAsync<JsonObject>(cancel);
                throw new ApiException((int)answer.StatusCode, $"{refusal?["error"]}");
            }

            return await answer.EnsureSuccessStatusCode().Content.ReadAsStringAsync(cancel);
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
        {
            throw new ApiException(StatusCodes.Status503ServiceUnavailable, $"The pod that takes uploads does not answer: {error.Message}");
        }
    }
}
