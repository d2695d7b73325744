using System.Net;
using Microsoft.AspNetCore.Http;

namespace Rondo.Sidecar.Admin;

/// <summary>Keeps a web page of another origin from changing anything through its visitor's browser.</summary>
internal static class OriginGuard
{
    public static Task Check(HttpContext context, RequestDelegate next) => IsAllowed(context.Request)
        ? next(context)
        : context.FailAsync(
            StatusCodes.Status403Forbidden, "Only this site's own pages, opened by IP address or as localhost, may do that.");

    private static bool IsAllowed(HttpRequest request)
    {
        // Browsers send Origin with every other method, and a page cannot remove it.
        if (HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method) || request.Headers.Origin.Count == 0)
        {
            return true;
        }

        // Whoever owns a DNS name can point it here, and would then be of the same origin.
        var host = request.Host;
        return request.Headers.Origin == $"{request.Scheme}://{host}"
            && (host.Host == "localhost" || IPAddress.TryParse(host.Host, out _));
    }
}
