using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Http;
using Rondo.Api.Clusters;

namespace Rondo.Sidecar.Viewers;

/// <summary>Works out whom a request counts against.</summary>
internal static class ClientAddresses
{
    public static string Client(this HttpContext context, PlaybackSpec playback) => context.ClientLater(playback)();

    /// <summary>It may be called after the request has ended, when the context is gone or belongs to another.</summary>
    public static Func<string> ClientLater(this HttpContext context, PlaybackSpec playback)
    {
        var peer = context.Connection.RemoteIpAddress;
        var forwardedFor = context.Request.Headers["X-Forwarded-For"];
        return () => Of(peer, forwardedFor.ToString(), playback.TrustedProxies);
    }

    /// <summary>Empty for loopback, which has no limit.</summary>
    /// <param name="forwardedFor">The X-Forwarded-For header. Only the entries that trusted proxies added are believed.</param>
    public static string Of(IPAddress? peer, string forwardedFor, IReadOnlyList<TrustedProxy>? trusted)
    {
        var client = Plain(peer ?? IPAddress.Loopback);
        var hops = new Stack<string>(forwardedFor.Split(',', StringSplitOptions.TrimEntries));
        while (trusted?.Any(proxy => Covers(proxy.Cidr, client)) == true && hops.Count > 0)
        {
            var hop = hops.Pop();
            if (!IPEndPoint.TryParse(hop, out var sender))
            {
                break;
            }

            client = Plain(sender.Address);
        }

        if (IPAddress.IsLoopback(client))
        {
            return "";
        }

        // One household or phone has a whole /64.
        return client.AddressFamily == AddressFamily.InterNetworkV6
            ? $"{new IPAddress([.. client.GetAddressBytes()[..8], .. new byte[8]])}/64"
            : client.ToString();
    }

    private static IPAddress Plain(IPAddress address) => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;

    private static bool Covers(string range, IPAddress address) =>
        IPNetwork.TryParse(range, out var network) ? network.Contains(address)
            : IPAddress.TryParse(range, out var single) && single.Equals(address);
}
