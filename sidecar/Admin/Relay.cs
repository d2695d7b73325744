using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Http.Features;
using Rondo.Publishing;

namespace Rondo.Sidecar.Admin;

/// <summary>Passes a request on to the part of the cluster that can answer it, so that callers need only the admin port.</summary>
internal sealed class Relay : IDisposable
{
    /// <summary>These are about one connection, or are set anew for the next.</summary>
    private static readonly HashSet<string> NotPassed = new(
        ["Host", "Connection", "Keep-Alive", "Transfer-Encoding", "Upgrade", "Expect", "Cookie"], StringComparer.OrdinalIgnoreCase);

    private readonly HttpClient _http = new(new SocketsHttpHandler
    {
        UseProxy = false,
        AllowAutoRedirect = false,
        MaxConnectionsPerServer = 64,
        ConnectTimeout = TimeSpan.FromSeconds(10),
    })
    {
        // An upload takes as long as it takes.
        Timeout = Timeout.InfiniteTimeSpan,
    };

    /// <param name="server">What comes before the request's own path.</param>
    /// <param name="silence">What to say if it does not answer.</param>
    public async Task PassAsync(HttpContext context, string server, string silence)
    {
        using var request = new HttpRequestMessage(new(context.Request.Method), server + context.Request.GetEncodedPathAndQuery());
        if (context.Features.Get<IHttpRequestBodyDetectionFeature>()?.CanHaveBody == true || HttpMethods.IsPatch(context.Request.Method))
        {
            // The server that takes the body has its own limit.
            context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
            request.Content = new StreamContent(context.Request.Body);
        }

        foreach (var (name, values) in context.Request.Headers.Where(header => !NotPassed.Contains(header.Key)))
        {
            if (!request.Headers.TryAddWithoutValidation(name, values.AsEnumerable()))
            {
                request.Content?.Headers.TryAddWithoutValidation(name, values.AsEnumerable());
            }
        }

        try
        {
            using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, context.RequestAborted);
            context.Response.StatusCode = (int)response.StatusCode;
            foreach (var (name, values) in response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated))
            {
                context.Response.Headers[name] = NotPassed.Contains(name) ? null : values.ToArray();
            }

            await response.Content.CopyToAsync(context.Response.Body, context.RequestAborted);
        }
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
        {
            await EndAsync(context, silence);
        }
    }

    public void Dispose() => _http.Dispose();

    private static Task EndAsync(HttpContext context, string silence)
    {
        if (context.Response.HasStarted || context.RequestAborted.IsCancellationRequested)
        {
            // One end has hung up; a cut connection tells the other that the body is not whole.
            context.Abort();
            return Task.CompletedTask;
        }

        context.Response.Clear();
        return context.FailAsync(StatusCodes.Status503ServiceUnavailable, silence);
    }
}
