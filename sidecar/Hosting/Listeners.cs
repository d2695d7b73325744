using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Rondo.Core.Sharing;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Viewers;

namespace Rondo.Sidecar.Hosting;

/// <summary>A node's three ports.</summary>
internal static class Listeners
{
    private const int MaxViewerConnections = 20_000;

    public static void Tune(SocketTransportOptions sockets, NodeOptions options)
    {
        sockets.CreateBoundListenSocket = endpoint => Bind(endpoint, options);

        // A request is then handled on the pool thread that read it, and not handed to another. No handler blocks.
        sockets.UnsafePreferInlineScheduling = true;
    }

    public static void Open(KestrelServerOptions kestrel, NodeOptions options, CredentialFolder credentials)
    {
        kestrel.AddServerHeader = false;

        // Other nodes add TLS below their HTTP client, which therefore says "http".
        kestrel.AllowAlternateSchemes = true;
        kestrel.Limits.MaxRequestBodySize = 1 << 20;

        // An ingest streams through one window, and the default would make it wait for each write to the disk.
        kestrel.Limits.Http2.InitialStreamWindowSize = 4 << 20;
        kestrel.Limits.Http2.InitialConnectionWindowSize = 8 << 20;
        kestrel.Limits.Http2.MaxFrameSize = 128 << 10;

        // A peer that vanishes in mid-call would otherwise hold a half-written pack for ever.
        kestrel.Limits.Http2.KeepAlivePingDelay = TimeSpan.FromSeconds(30);
        kestrel.Limits.Http2.KeepAlivePingTimeout = TimeSpan.FromSeconds(30);

        if (options.Role == Role.Interface)
        {
            kestrel.Limits.MaxConcurrentConnections = MaxViewerConnections;

            // Kestrel does not count what goes through a body's writer, so by default it would cut off any chunk that takes 5 s to send.
            kestrel.Limits.MinResponseDataRate = new(bytesPerSecond: 240, gracePeriod: TimeSpan.FromMinutes(2));

            // A connection that this node closed for being idle would look as if its viewer had gone.
            kestrel.Limits.KeepAliveTimeout = 2 * SilentViewers.Horizon;
            kestrel.Listen(new IPEndPoint(options.Bind, options.ViewerPort), listen => ForViewers(listen, certificate: null));
            if (options.PublicAddress is { } address)
            {
                kestrel.Listen(address, listen => ForViewers(listen, options.Certificate));
            }
        }

        kestrel.Listen(new IPEndPoint(options.Bind, options.AdminPort));
        kestrel.Listen(new IPEndPoint(options.Bind, options.NodePort), listen => listen.UseNodeHandshake(credentials));
    }

    private static void ForViewers(ListenOptions listen, CertificateFiles? certificate)
    {
        listen.Use(ClientConnections.Install);
        listen.Use(certificate is null ? SocketWriter.Install : RecordWriter.InstallBelowTls);
        listen.UseCertificate(certificate);
    }

    private static Socket Bind(EndPoint endpoint, NodeOptions options) =>
        options.SharesViewerPort && endpoint is IPEndPoint { Port: var port } && options.IsViewerPort(port)
            ? PublicListener.BindShared(endpoint)
            : SocketTransportOptions.CreateDefaultBoundListenSocket(endpoint);
}
