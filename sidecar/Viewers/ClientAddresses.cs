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
    public static string Of(IPAddress? peer, string forwardedFor, IReadOnlyList<AddressRange>? trusted)
    {
        var client = AddressOf(peer, forwardedFor, trusted);
        if (IPAddress.IsLoopback(client))
        {
            return "";
        }

        // One household or phone has a whole /64.
        return client.AddressFamily == AddressFamily.InterNetworkV6
            ? $"{new IPAddress([.. client.GetAddressBytes()[..8], .. new byte[8]])}/64"
            : client.ToString();
    }

    /// <summary>The first site that lists the viewer's address; empty when none does.</summary>
    public static string Site(this HttpContext context, MediaClusterSpec spec)
    {
        if (spec.Network.Sites is not { Count: > 0 } sites)
        {
            return "";
        }

        var forwardedFor = context.Request.Headers["X-Forwarded-For"].ToString();
        var client = AddressOf(context.Connection.RemoteIpAddress, forwardedFor, spec.Playback.TrustedProxies);
        return sites.FirstOrDefault(site => site.Addresses.Any(range => Covers(range.Cidr, client)))?.Name ?? "";
    }

    private static IPAddress AddressOf(IPAddress? peer, string forwardedFor, IReadOnlyList<AddressRange>? trusted)
    {
        var client = Plain(peer ?? IPAddress.Loopback);
        var hops = new Stack<string>(forwardedFor.Split(',', StringSplitOptions.TrimEntries));
        while (trusted?.Any(proxy => Covers(proxy.Cidr, client)) == true && hops.Count > 0 && IPEndPoint.TryParse(hops.Pop(), out var hop))
        {
            client = Plain(hop.Address);
        }

        return client;
    }

    private static IPAddress Plain(IPAddress address) => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;

    private static bool Covers(string range, IPAddress address) =>
        IPNetwork.TryParse(range, out var network) ? network.Contains(address)
            : IPAddress.TryParse(range, out var single) && single.Equals(address);
}
