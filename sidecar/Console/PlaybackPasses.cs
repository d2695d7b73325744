using System.Net;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Nodes.Interface.Access;
using Rondo.Sidecar.Admin;

namespace Rondo.Sidecar.WebConsole;

/// <summary>Signs playback URLs for the console's own player and crowd.</summary>
internal sealed class PlaybackPasses(IConsoleHost host, TimeProvider time)
{
    private static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(15);

    /// <summary>What to put in a playback URL's query. Empty when signing is off or has no key.</summary>
    public string QueryFor(string name) =>
        host.SigningKeys?.OrderBy(key => key.Name, StringComparer.Ordinal).ToArray() is [.., var last]
            ? $"{UrlSignature.Parameter}={new UrlSignature(last.Name, time.GetUtcNow() + Lifetime).Write(name, last.Key.Span)}"
            : "";

    public Task ServeAsync(HttpContext context) => host.SigningKeys switch
    {
        // The admin port has no login, so reaching it over the network must not be a way round signing.
        not null when !IsLocal(context.Connection.RemoteIpAddress) => context.FailAsync(
            StatusCodes.Status403Forbidden,
            "This cluster plays only signed URLs, and the console signs only for its own machine. Open it with rondo console."),
        { } keys when !keys.Any() => context.FailAsync(
            StatusCodes.Status409Conflict,
            "This cluster plays only signed URLs, and the Secret that playback.signing names has no key."),
        _ => context.AnswerAsync(ApiJson.Write(new { Query = QueryFor(context.ObjectName()) })),
    };

    /// <summary>Where a port-forward comes from. Not all of 127/8: Istio hands on other pods' requests from 127.0.0.6.</summary>
    internal static bool IsLocal(IPAddress? peer) =>
        IPAddress.IPv6Loopback.Equals(peer)
        || IPAddress.Loopback.Equals(peer is { IsIPv4MappedToIPv6: true } ? peer.MapToIPv4() : peer);
}
