using System.Net;
using Microsoft.AspNetCore.Http;
using Yarp.ReverseProxy.Forwarder;

namespace Rondo.Sidecar.Admin;

/// <summary>What <see cref="Relay"/> changes in one request and its answer.</summary>
/// <param name="takes">Called when the answer begins. Nothing of one that it refuses is passed on.</param>
internal sealed class RelayedHeaders(Func<HttpStatusCode, bool> takes) : HttpTransformer
{
    /// <summary>Cookies belong to whatever else is on the caller's host, and the others are set anew for the next connection.</summary>
    private static readonly string[] NotPassed = ["Cookie", "Host", "Expect"];

    public bool IsTaken { get; private set; }

    public override async ValueTask TransformRequestAsync(
        HttpContext httpContext, HttpRequestMessage proxyRequest, string destinationPrefix, CancellationToken cancellationToken)
    {
        await base.TransformRequestAsync(httpContext, proxyRequest, destinationPrefix, cancellationToken);
        foreach (var name in NotPassed)
        {
            proxyRequest.Headers.Remove(name);
        }
    }

    public override async ValueTask<bool> TransformResponseAsync(
        HttpContext httpContext, HttpResponseMessage? proxyResponse, CancellationToken cancellationToken)
    {
        if (proxyResponse is null || !takes(proxyResponse.StatusCode))
        {
            return false;
        }

        // Both servers set the headers of CORS, and a browser refuses one that comes twice.
        foreach (var (name, _) in proxyResponse.Headers.NonValidated)
        {
            httpContext.Response.Headers.Remove(name);
        }

        IsTaken = true;
        return await base.TransformResponseAsync(httpContext, proxyResponse, cancellationToken);
    }
}
