using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Http.Features;
using Rondo.Library;

namespace Rondo.Sidecar.Admin;

/// <summary>Passes a request on to the part of the cluster that can answer it, so that callers need only the admin port.</summary>
internal sealed class Relay : IDisposable
{
    /// <summary>These are about one connection, or are set anew for the next.</summary>
    private static readonly HashSet<string> NotPassed = new(
        ["Host", "Connection", "Keep-Alive", "Transfer-Encoding", "Upgrade", "Expect", "Cookie"], StringComparer.OrdinalIgnoreCase);

    private static readonly TimeSpan OptionalWait = TimeSpan.FromSeconds(3);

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
        if (!await TryPassAsync(context, server, isOptional: false))
        {
            await context.FailAsync(StatusCodes.Status503ServiceUnavailable, silence);
        }
    }

    /// <summary>Passes on a read that this node could answer too, if less freshly.</summary>
    /// <returns>False when nothing has been answered, because the server is slow, away or failing.</returns>
    public Task<bool> TryReadAsync(HttpContext context, string server) => TryPassAsync(context, server, isOptional: true);

    /// <summary>Makes a request of this node's own, with the caller's token.</summary>
    /// <returns>Null when the server does not answer.</returns>
    public async Task<(int Status, string Body)?> PostAsync(HttpContext context, string url, string json)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, url) { Content = new StringContent(json, null, "application/json") };
        request.Headers.TryAddWithoutValidation("Authorization", context.Request.Headers.Authorization.AsEnumerable());
        try
        {
            using var response = await _http.SendAsync(request, context.RequestAborted);
            return ((int)response.StatusCode, await response.Content.ReadAsStringAsync(context.RequestAborted));
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            return null;
        }
    }

    public void Dispose() => _http.Dispose();

    private static HttpRequestMessage CopyOf(HttpContext context, string server)
    {
        var request = new HttpRequestMessage(new(context.Request.Method), server + context.Request.GetEncodedPathAndQuery());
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

        return request;
    }

    private async Task<bool> TryPassAsync(HttpContext context, string server, bool isOptional)
    {
        using var request = CopyOf(context, server);
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        patience.CancelAfter(isOptional ? OptionalWait : Timeout.InfiniteTimeSpan);
        try
        {
            using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, patience.Token);
            patience.CancelAfter(Timeout.InfiniteTimeSpan);
            if (isOptional && response.StatusCode is not (HttpStatusCode.OK or HttpStatusCode.NotFound or HttpStatusCode.BadRequest))
            {
                return false;
            }

            context.Response.StatusCode = (int)response.StatusCode;
            foreach (var (name, values) in response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated))
            {
                context.Response.Headers[name] = NotPassed.Contains(name) ? null : values.ToArray();
            }

            await response.Content.CopyToAsync(context.Response.Body, context.RequestAborted);
            return true;
        }
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
        {
            if (context.Response.HasStarted || context.RequestAborted.IsCancellationRequested)
            {
                // One end has hung up; a cut connection tells the other that the body is not whole.
                context.Abort();
                return true;
            }

            context.Response.ContentLength = null;
            return false;
        }
    }
}
