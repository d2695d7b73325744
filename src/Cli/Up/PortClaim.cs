using System.Net;
using System.Net.Sockets;

namespace Rondo.Cli.Up;

/// <summary>Reserves a loopback port for a node, even while the node is down.</summary>
internal sealed class PortClaim : IDisposable
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    /// <param name="port">0 for any that is free.</param>
    public PortClaim(int port = 0)
    {
        try
        {
            _socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
        }
        catch (SocketException error)
        {
            _socket.Dispose();
            var cause = error.SocketErrorCode == SocketError.AddressAlreadyInUse
                ? "is in use"
                : $"cannot be opened ({error.Message})";
            throw new CommandException($"Port {port} {cause}. Choose another with --port; the next one up is needed too.");
        }

        Port = ((IPEndPoint)_socket.LocalEndPoint!).Port;

        // Linux lets another socket listen on a port that this one has only bound, and gives it to no outgoing connection.
        if (!OperatingSystem.IsLinux())
        {
            _socket.Dispose();
        }
    }

    public int Port { get; }

    public string Address => $"{IPAddress.Loopback}:{Port}";

    public void Dispose() => _socket.Dispose();
}
