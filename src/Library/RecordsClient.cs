using System.Net.Http.Json;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Protocol;

namespace Rondo.Library;

/// <summary>One request that changed something, or was meant to.</summary>
/// <param name="Target">What the path does not say, such as the name that a new object was given.</param>
internal sealed record ChangeRecord(DateTime At, string Who, string Method, string Path, int Status, string? Target);

/// <summary>
/// Calls the server that keeps a cluster's records: <c>rondo up</c> itself, or a pod. It answers only those who know the stream key, so
/// the caller's own rights are checked before.
/// </summary>
internal sealed class RecordsClient(string server, ReadOnlyMemory<byte> streamKey)
{
    public const string Root = "/records";
    public const string KeyHeader = "Rondo-Records-Key";
    public const string Silence = "The server that keeps the records does not answer.";

    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(30) };

    /// <summary>What comes before the API's own paths.</summary>
    public string Url => server + Root;

    public string Key => KeyOf(streamKey.Span);

    /// <summary>Null when the cluster keeps no records.</summary>
    public static RecordsClient? Of(ClusterRecord cluster) =>
        cluster.RecordsUrl.Length > 0 ? new(cluster.RecordsUrl, cluster.StreamKey.Memory) : null;

    public static string KeyOf(ReadOnlySpan<byte> streamKey) => Convert.ToHexStringLower(Seal.Of(streamKey, "records", "", []));

    public Task AddAsync(IReadOnlyList<ViewRecord> views, CancellationToken cancel) => CallAsync("views", views, cancel);

    public Task AddAsync(ChangeRecord change, CancellationToken cancel) => CallAsync("changes", change, cancel);

    /// <summary>Where a viewer last stopped in an object; null if it has not watched that.</summary>
    public async Task<double?> PositionAsync(string objectId, string viewer, CancellationToken cancel) =>
        ApiJson.Read<double[]>(await CallAsync("position", new[] { objectId, viewer }, cancel)) is [var seconds] ? seconds : null;

    private async Task<string> CallAsync<T>(string path, T body, CancellationToken cancel)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{Url}/{path}");
        request.Content = JsonContent.Create(body, options: ApiJson.Options);
        request.Headers.Add(KeyHeader, Key);
        try
        {
            using var answer = await Http.SendAsync(request, cancel);
            var text = await answer.Content.ReadAsStringAsync(cancel);
            return answer.IsSuccessStatusCode ? text : throw new ApiException((int)answer.StatusCode, $"Its server answered {text}");
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            throw new ApiException(StatusCodes.Status503ServiceUnavailable, Silence);
        }
    }
}
