using System.Net;
using System.Net.Sockets;

namespace Rondo.Ingest.Sources;

/// <summary>Connects only to addresses that are allowed. It checks what a name resolves to, so DNS is no way round it.</summary>
internal static class GuardedConnection
{
    public static ValueTask<Stream> OpenAsync(SocketsHttpConnectionContext context, CancellationToken cancel) =>
        OpenAsync(context.DnsEndPoint, AddressGuard.Allows, cancel);

    /// <exception cref="RefusedAddressException">The name has no address that is allowed.</exception>
    public static async ValueTask<Stream> OpenAsync(DnsEndPoint host, Func<IPAddress, bool> allows, CancellationToken cancel)
    {
        var found = await Dns.GetHostAddressesAsync(host.Host, cancel);
        var allowed = Array.FindAll(found, address => allows(address));
        if (allowed.Length == 0)
        {
            throw new RefusedAddressException(found.FirstOrDefault());
        }

        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(allowed, host.Port, cancel);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}

internal sealed class RefusedAddressException(IPAddress? address) : Exception($"leads to {address}, a link-local or metadata address");
