using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace Rondo.Sidecar.Hosting;

/// <summary>The addresses that <c>rondo up</c> serves besides loopback.</summary>
internal static class PublicListener
{
    /// <param name="certificate">Null to leave the listener without TLS.</param>
    public static void UseCertificate(this ListenOptions listen, CertificateFiles? certificate)
    {
        // Reading it now fails the start, and not the first viewer.
        if (certificate?.Current() is not null)
        {
            listen.UseHttps(new TlsHandshakeCallbackOptions
            {
                OnConnection = _ => new(new SslServerAuthenticationOptions { ServerCertificateContext = certificate.Current() }),
            });
        }
    }

    /// <summary>Lets several processes listen on one port, and one listen on loopback while another has all addresses.</summary>
    public static Socket BindShared(EndPoint endpoint)
    {
        var socket = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        if (endpoint is IPEndPoint { Address: var address } && address.Equals(IPAddress.IPv6Any))
        {
            socket.DualMode = true;
        }

        // On Unix this option sets SO_REUSEPORT as well.
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true);
        socket.Bind(endpoint);
        return socket;
    }
}
