using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rondo.Cli.Remote;

/// <summary>Calls an admin port on this machine.</summary>
/// <param name="unreachable">What to tell the user when nothing of Rondo's answers there.</param>
/// <param name="unauthorized">The same for when the token is missing or wrong.</param>
internal sealed class AdminClient(int port, string? token, string unreachable, string unauthorized) : IDisposable
{
    public const string TokenVariable = "RONDO_TOKEN";

    private static readonly TimeSpan UsualTimeout = TimeSpan.FromSeconds(30);

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Timeout.InfiniteTimeSpan };

    /// <summary>The token that the user has given in place of the cluster's own.</summary>
    public static string? GivenToken => Environment.GetEnvironmentVariable(TokenVariable)?.Trim() is { Length: > 0 } given ? given : null;

    public Uri Url { get; } = new($"http://{IPAddress.Loopback}:{port}/");

    public string? Token => token;

    /// <summary>Completes when the port-forward to the admin port ends; never, if there is no port-forward.</summary>
    public Task Closed { get; init; } = new TaskCompletionSource().Task;

    public static string PathOf(string name) => $"api/objects/{Uri.EscapeDataString(name)}";

    public async Task<JsonNode> GetAsync(string path, CancellationToken cancel) =>
        await SendAsync(new(HttpMethod.Get, path), cancel) ?? throw new CommandException(unreachable);

    /// <summary>Returns null for 404 Not Found.</summary>
    /// <param name="request">With a relative address. It is disposed.</param>
    public async Task<JsonNode?> SendAsync(HttpRequestMessage request, CancellationToken cancel, TimeSpan? timeout = null)
    {
        using var sent = request;
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        limit.CancelAfter(timeout ?? UsualTimeout);
        request.RequestUri = new(Url, request.RequestUri!);
        request.Headers.TryAddWithoutValidation("Authorization", $"Bearer {token}");
        try
        {
            using var response = await _http.SendAsync(request, limit.Token);
            var answer = JsonNode.Parse(await response.Content.ReadAsStringAsync(limit.Token)) as JsonObject;
            return response.StatusCode switch
            {
                _ when response.IsSuccessStatusCode => answer,
                HttpStatusCode.NotFound => null,
                HttpStatusCode.Unauthorized => throw new CommandException(
                    GivenToken is null ? unauthorized : $"The cluster does not take the token in {TokenVariable}."),
                _ => throw new CommandException(answer?["error"]?.ToString() ?? unreachable),
            };
        }
        catch (Exception error)
            when (!cancel.IsCancellationRequested && error is HttpRequestException or JsonException or OperationCanceledException)
        {
            throw new CommandException(unreachable);
        }
    }

    public void Dispose() => _http.Dispose();
}
