using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging;
using Rondo.Protocol.Transport.Framed;

namespace Rondo.Sidecar.Hosting;

/// <summary>Listens on the node port. The first byte says whether a connection brings frames, or is Kestrel's for gRPC.</summary>
internal sealed class NodePort(NodeOptions options, FrameServer frames, ILogger<NodePort> log)
    : IConnectionListenerFactory, IConnectionListenerFactorySelector, IConnectionListener
{
    private const int Backlog = 512;

    private static readonly TimeSpan AcceptRetry = TimeSpan.FromMilliseconds(100);

    private readonly Channel<ConnectionContext> _forKestrel = Channel.CreateUnbounded<ConnectionContext>();
    private readonly CancellationTokenSource _closed = new();
    private readonly Lazy<SocketConnectionContextFactory> _contexts = new(() => new(new(), log));
    private Socket? _listener;

    public EndPoint EndPoint => _listener!.LocalEndPoint!;

    public bool CanBind(EndPoint endpoint) => endpoint is IPEndPoint { Port: var port } && port == options.NodePort;

    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        try
        {
            _listener = SocketTransportOptions.CreateDefaultBoundListenSocket(endpoint);
            _listener.Listen(Backlog);
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            throw new AddressInUseException(error.Message, error);
        }

        _ = AcceptAllAsync(_listener);
        return new(this);
    }

    public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default) =>
        await _forKestrel.Reader.WaitToReadAsync(cancellationToken) ? await _forKestrel.Reader.ReadAsync(cancellationToken) : null;

    public ValueTask UnbindAsync(CancellationToken cancellationToken = default)
    {
        _listener?.Dispose();
        _forKestrel.Writer.TryComplete();
        return default;
    }

    /// <summary>Kestrel calls this once its own requests have ended, so framed calls are served until then.</summary>
    public async ValueTask DisposeAsync()
    {
        await UnbindAsync();
        await _closed.CancelAsync();
    }

    private async Task AcceptAllAsync(Socket listener)
    {
        while (!_forKestrel.Reader.Completion.IsCompleted)
        {
            try
            {
                var socket = await listener.AcceptAsync();
                _ = Task.Run(() => ServeAsync(socket));
            }
            catch (SocketException)
            {
                // The caller has gone already, or the process is out of handles for the moment.
                await Task.Delay(AcceptRetry);
            }
            catch (ObjectDisposedException)
            {
                return;
            }
        }
    }

    private async Task ServeAsync(Socket socket)
    {
        try
        {
            using var limit = new CancellationTokenSource(FrameHandshake.Timeout);
            var first = new byte[1];
            await socket.ReceiveAsync(first, SocketFlags.Peek, limit.Token);
            if (first[0] == FrameHandshake.Preface.Span[0])
            {
                using var closing = _closed.Token.Register(socket.Dispose);
                await frames.ServeAsync(socket, limit.Token);
            }
            else
            {
                socket.NoDelay = true;
                if (_forKestrel.Writer.TryWrite(_contexts.Value.Create(socket)))
                {
                    return;
                }
            }
        }
        catch (Exception error) when (FrameConnection.IsBreak(error) || error is OperationCanceledException)
        {
            // A framed connection always ends this way.
        }
        catch (Exception error)
        {
            log.CallFailed(error);
        }

        socket.Dispose();
    }
}
