using System.Net;
using System.Net.Sockets;

namespace Rondo.Ingest.Sources;

/// <summary>Decides where ingest may connect. A cloud's metadata service would hand out the node's credentials.</summary>
internal static class AddressGuard
{
    private const int IPv4Bytes = 4;

    private static readonly IPNetwork[] Refused =
    [
        .. new[]
        {
            "169.254.0.0/16", "fe80::/10",

            // Metadata services outside the link-local ranges: Amazon's and Google's over IPv6, and Alibaba's.
            "fd00:ec2::/32", "fd20:ce::254/128", "100.100.100.200/32",
        }.Select(network => IPNetwork.Parse(network)),
    ];

    /// <summary>IPv6 ranges whose last four bytes are an IPv4 address: mapped, compatible and NAT64.</summary>
    private static readonly IPNetwork[] Embedding = [IPNetwork.Parse("::/96"), IPNetwork.Parse("64:ff9b::/96")];

    public static bool Allows(IPAddress address)
    {
        var bytes = address.GetAddressBytes();
        var plain = new IPAddress(bytes);
        if (plain.AddressFamily == AddressFamily.InterNetworkV6
            && (plain.IsIPv4MappedToIPv6 || Embedding.Any(network => network.Contains(plain))))
        {
            plain = new(bytes.AsSpan()[^IPv4Bytes..]);
        }

        return !Refused.Any(network => network.Contains(plain));
    }
}
