using System.Net;
using System.Net.Security;
using System.Net.Sockets;

namespace Rondo.Protocol.Transport;

/// <summary>
/// Opens a connection to a node's port by mutual TLS. A caller on loopback may ask for the host <see cref="InTheClear"/>. The node then
/// sends one byte, and if that is 1, all that follows goes without TLS.
/// </summary>
internal static class NodeHandshake
{
    /// <summary>Set it to anything to encrypt on loopback too.</summary>
    public const string AlwaysEncryptVariable = "RONDO_ALWAYS_ENCRYPT";

    public const string InTheClear = "in-the-clear";

    // An idle connection to a host that has vanished breaks within about 15 s.
    private const int KeepAliveIdleSeconds = 5;
    private const int KeepAliveIntervalSeconds = 2;
    private const int KeepAliveProbes = 5;

    public static bool IsLoopback(EndPoint? end) => end is IPEndPoint { Address: var address } && IPAddress.IsLoopback(address);

    public static async ValueTask<Stream> ConnectAsync(
        DnsEndPoint node, SslApplicationProtocol protocol, NodeCredentials credentials, bool alwaysEncrypt, CancellationToken cancel)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(node, cancel).ConfigureAwait(false);
            KeepAlive(socket);
            var clear = new NetworkStream(socket, ownsSocket: true);
            var mayBeClear = IsLoopback(socket.RemoteEndPoint) && !alwaysEncrypt;
            var tls = new SslStream(clear, leaveInnerStreamOpen: false);
            var options = credentials.ToClientOptions(mayBeClear ? InTheClear : "rondo-node", protocol);
            await tls.AuthenticateAsClientAsync(options, cancel).ConfigureAwait(false);

            var answer = new byte[mayBeClear ? 1 : 0];
            await tls.ReadExactlyAsync(answer, cancel).ConfigureAwait(false);
            return answer is [1] ? clear : tls;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    private static void KeepAlive(Socket socket)
    {
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, KeepAliveIdleSeconds);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, KeepAliveIntervalSeconds);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, KeepAliveProbes);
    }
}
