using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rondo.Cli.Remote;

/// <summary>Calls an admin port on this machine.</summary>
/// <param name="unreachable">What to tell the user when nothing of Rondo's answers there.</param>
internal sealed class AdminClient(int port, string unreachable) : IDisposable
{
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(30);

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = RequestTimeout };

    public Uri Url { get; } = new($"http://{IPAddress.Loopback}:{port}/");

    /// <summary>Completes when the port-forward to the admin port ends; never, if there is no port-forward.</summary>
    public Task Closed { get; init; } = new TaskCompletionSource().Task;

    public async Task<JsonNode> GetAsync(string path, CancellationToken cancel) =>
        await SendAsync(HttpMethod.Get, path, null, cancel) ?? throw new CommandException(unreachable);

    /// <summary>Returns null for 404 Not Found.</summary>
    public async Task<JsonNode?> SendAsync(HttpMethod method, string path, string? json, CancellationToken cancel)
    {
        using var request = new HttpRequestMessage(method, new Uri(Url, path));
        request.Content = json is null ? null : new StringContent(json, Encoding.UTF8, "application/json");
        try
        {
            using var response = await _http.SendAsync(request, cancel);
            var answer = JsonNode.Parse(await response.Content.ReadAsStringAsync(cancel)) as JsonObject;
            if (response.IsSuccessStatusCode)
            {
                return answer;
            }

            if (response.StatusCode == HttpStatusCode.NotFound)
            {
                return null;
            }

            throw new CommandException(answer?["error"]?.ToString() ?? unreachable);
        }
        catch (Exception error)
            when (!cancel.IsCancellationRequested && error is HttpRequestException or JsonException or OperationCanceledException)
        {
            throw new CommandException(unreachable);
        }
    }

    public void Dispose() => _http.Dispose();
}
