using System.Net;
using Microsoft.AspNetCore.Http;

namespace Rondo.Publishing;

/// <summary>Tells a request from this machine's own user from one that only passes through this machine.</summary>
internal static class OriginGuard
{
    /// <summary>Where a port-forward comes from. Not all of 127/8: Istio hands on other pods' requests from 127.0.0.6.</summary>
    public static bool IsLoopback(IPAddress? peer) =>
        IPAddress.IPv6Loopback.Equals(peer)
        || IPAddress.Loopback.Equals(peer is { IsIPv4MappedToIPv6: true } ? peer.MapToIPv4() : peer);

    /// <summary>A proxy on this machine connects from loopback too. And whoever owns a DNS name can point it here.</summary>
    public static bool IsLocal(HttpContext context)
    {
        var request = context.Request;
        var isProxied = request.Headers.ContainsKey("X-Forwarded-For") || request.Headers.ContainsKey("Forwarded");
        var namesThisMachine = request.Host.Host == "localhost" || IPAddress.TryParse(request.Host.Host, out _);
        return IsLoopback(context.Connection.RemoteIpAddress) && !isProxied && namesThisMachine;
    }

    /// <summary>Browsers send Origin with every method but GET and HEAD, and a page cannot remove it.</summary>
    public static bool IsFromOtherSite(HttpRequest request) =>
        request.Headers.Origin.Count > 0 && request.Headers.Origin != $"{request.Scheme}://{request.Host}";
}
