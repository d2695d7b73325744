using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Rondo.Library;
using Yarp.ReverseProxy.Forwarder;

namespace Rondo.Sidecar.Admin;

/// <summary>Passes a request on to the part of the cluster that can answer it, so that callers need only the admin port.</summary>
internal sealed class Relay(IHttpForwarder forwarder) : IDisposable
{
    private static readonly TimeSpan OptionalWait = TimeSpan.FromSeconds(3);

    /// <summary>An upload takes as long as it takes.</summary>
    private static readonly ForwarderRequestConfig Unhurried = new()
    {
        ActivityTimeout = Timeout.InfiniteTimeSpan,
        Version = HttpVersion.Version11,
    };

    private readonly HttpMessageInvoker _http = new(new SocketsHttpHandler
    {
        UseProxy = false,
        UseCookies = false,
        AllowAutoRedirect = false,
        MaxConnectionsPerServer = 64,
        ConnectTimeout = TimeSpan.FromSeconds(10),
    });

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
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
        {
            return null;
        }
    }

    public void Dispose() => _http.Dispose();

    private async Task<bool> TryPassAsync(HttpContext context, string server, bool isOptional)
    {
        // The server that takes the body has its own limit.
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        using var patience = new CancellationTokenSource(isOptional ? OptionalWait : Timeout.InfiniteTimeSpan);
        var headers = new RelayedHeaders(takes: status =>
        {
            patience.CancelAfter(Timeout.InfiniteTimeSpan);
            return !isOptional || status is HttpStatusCode.OK or HttpStatusCode.NotFound or HttpStatusCode.BadRequest;
        });

        var error = await forwarder.SendAsync(context, server, _http, Unhurried, headers, patience.Token);
        var isPassed = headers.IsTaken && error == ForwarderError.None;
        if (isPassed || context.Response.HasStarted || context.RequestAborted.IsCancellationRequested)
        {
            return true;
        }

        // The forwarder has set a status for its failure, but the caller has an answer of its own.
        context.Response.StatusCode = StatusCodes.Status200OK;
        return false;
    }
}
