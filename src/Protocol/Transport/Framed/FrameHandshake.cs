using System.Net;
using System.Net.Security;
using System.Net.Sockets;

namespace Rondo.Protocol.Transport.Framed;

/// <summary>
/// Opens a framed connection on the node port: a preface that no TLS client would send, then mutual TLS, then one byte each way.
/// If both bytes say that the other end is on loopback, the frames that follow are not encrypted.
/// </summary>
internal static class FrameHandshake
{
    /// <summary>Set it to anything to encrypt on loopback too.</summary>
    public const string AlwaysEncryptVariable = "RONDO_ALWAYS_ENCRYPT";

    private const byte Encrypted = 0;
    private const byte Plain = 1;

    private const int KeepAliveIdleSeconds = 5;
    private const int KeepAliveIntervalSeconds = 2;
    private const int KeepAliveProbes = 5;

    public static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    public static ReadOnlyMemory<byte> Preface { get; } = "RONDO/1\n"u8.ToArray();

    /// <summary>The caller's side, on a socket that has connected.</summary>
    public static async Task<FrameConnection> OfferAsync(
        Socket socket, Func<NodeCredentials> credentials, bool alwaysEncrypt, CancellationToken cancel)
    {
        Tune(socket);
        await socket.SendAsync(Preface, cancel).ConfigureAwait(false);
        var tls = new SslStream(new BatchingStream(socket));
        await tls.AuthenticateAsClientAsync(credentials.ToClientOptions(), cancel).ConfigureAwait(false);
        await SendChoiceAsync(tls, IsLoopback(socket) && !alwaysEncrypt, cancel).ConfigureAwait(false);
        var plain = await ReadChoiceAsync(tls, cancel).ConfigureAwait(false);
        return new(socket, plain && IsLoopback(socket) && !alwaysEncrypt ? null : tls);
    }

    /// <summary>The callee's side.</summary>
    /// <returns>Also the subject of the caller's certificate.</returns>
    public static async Task<(FrameConnection Connection, string Caller)> AcceptAsync(
        Socket socket, NodeCredentials credentials, CancellationToken cancel)
    {
        Tune(socket);
        var preface = new byte[Preface.Length];
        await new NetworkStream(socket).ReadExactlyAsync(preface, cancel).ConfigureAwait(false);
        if (!Preface.Span.SequenceEqual(preface))
        {
            throw new IOException("The caller speaks another protocol.");
        }

        var tls = new SslStream(new BatchingStream(socket));
        var options = new SslServerAuthenticationOptions
        {
            ServerCertificateContext = credentials.Context,
            ClientCertificateRequired = true,
            AllowTlsResume = false,
            RemoteCertificateValidationCallback = (_, certificate, _, _) => credentials.Trusts(certificate),
        };
        await tls.AuthenticateAsServerAsync(options, cancel).ConfigureAwait(false);
        var plain = await ReadChoiceAsync(tls, cancel).ConfigureAwait(false) && IsLoopback(socket);
        await SendChoiceAsync(tls, plain, cancel).ConfigureAwait(false);
        return (new(socket, plain ? null : tls), tls.RemoteCertificate!.Subject);
    }

    /// <summary>Makes a connection break within about 15 s when the host at its other end has vanished while it was idle.</summary>
    private static void Tune(Socket socket)
    {
        socket.NoDelay = true;
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, KeepAliveIdleSeconds);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, KeepAliveIntervalSeconds);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, KeepAliveProbes);
    }

    private static bool IsLoopback(Socket socket) =>
        socket.RemoteEndPoint is IPEndPoint { Address: var address }
        && IPAddress.IsLoopback(address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address);

    private static async Task SendChoiceAsync(SslStream tls, bool plain, CancellationToken cancel)
    {
        await tls.WriteAsync(new[] { plain ? Plain : Encrypted }, cancel).ConfigureAwait(false);
        await tls.FlushAsync(cancel).ConfigureAwait(false);
    }

    private static async Task<bool> ReadChoiceAsync(SslStream tls, CancellationToken cancel)
    {
        var choice = new byte[1];
        await tls.ReadExactlyAsync(choice, cancel).ConfigureAwait(false);
        return choice[0] == Plain;
    }
}
