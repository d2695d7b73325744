using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Rondo.Sidecar.Admin;

namespace Rondo.Sidecar.WebConsole;

/// <summary>Passes the player's requests to the viewer port, so that one forwarded port is all that the console needs.</summary>
internal sealed class ViewerRelay(IConsoleHost host) : IDisposable
{
    private static readonly string[] Passed = ["Content-Type", "Content-Length", "Content-Range", "Cache-Control", "Retry-After"];

    private readonly HttpClient _http =
        new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false, MaxConnectionsPerServer = 32 });

    public async Task ServeAsync(HttpContext context)
    {
        if (host.Viewer is not { } viewer)
        {
            await context.FailAsync(
                StatusCodes.Status409Conflict,
                "Only an interface node can play. Open the console of one; rondo console picks one that runs.");
            return;
        }

        using var request = new HttpRequestMessage(
            new(context.Request.Method), new Uri(viewer, context.Request.GetEncodedPathAndQuery()));
        request.Headers.TryAddWithoutValidation("Range", (IEnumerable<string?>)context.Request.Headers.Range);
        try
        {
            using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, context.RequestAborted);
            context.Response.StatusCode = (int)response.StatusCode;
            context.Response.Headers.XContentTypeOptions = "nosniff";
            var headers = response.Headers.Concat(response.Content.Headers);
            foreach (var (name, values) in headers.Where(header => Passed.Contains(header.Key)))
            {
                context.Response.Headers[name] = values.ToArray();
            }

            await response.Content.CopyToAsync(context.Response.Body, context.RequestAborted);
        }
        catch (HttpRequestException) when (!context.Response.HasStarted)
        {
            context.Response.Clear();
            await context.FailAsync(StatusCodes.Status503ServiceUnavailable, "No interface node answers.");
        }
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
        {
            // One end has hung up; a cut connection tells the other that the body is not whole.
            context.Abort();
        }
    }

    public void Dispose() => _http.Dispose();
}
