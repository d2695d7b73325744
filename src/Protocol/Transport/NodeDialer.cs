using System.Net.Sockets;
using Grpc.Core;
using Grpc.Net.Client;
using Rondo.Protocol.Transport.Framed;

namespace Rondo.Protocol.Transport;

/// <summary>Opens connections to one address, and remembers when the node there does not know frames.</summary>
internal sealed class NodeDialer(string address, Func<NodeCredentials> credentials, bool alwaysEncrypt) : IDisposable
{
    /// <summary>TCP_USER_TIMEOUT: how long sent bytes may go unacknowledged. Keep-alive covers only an idle connection.</summary>
    private const int UserTimeoutOption = 18;
    private const int UserTimeoutMs = 15_000;

    /// <summary>Several chunks fit, so that a sender seldom waits for the window to open.</summary>
    private const int StreamWindowBytes = 4 << 20;

    /// <summary>After this a node is offered frames again, since it may have been upgraded.</summary>
    private static readonly TimeSpan OfferAgainAfter = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan KeepAliveDelay = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan KeepAliveTimeout = TimeSpan.FromSeconds(10);

    private readonly Lazy<GrpcChannel> _grpc = new(() => OpenGrpc(address, credentials));
    private long _offerAgainAt;

    public CallInvoker Grpc => _grpc.Value.CreateCallInvoker();

    public bool SpeaksOnlyGrpc => Environment.TickCount64 < Volatile.Read(ref _offerAgainAt);

    /// <param name="forUpload">A busy disk may take none of an upload's bytes for long, which is no sign that its host has gone.</param>
    /// <returns>Null when the node hung up on the offer. If it did so for another reason than its age, gRPC's error will say.</returns>
    public async Task<FrameConnection?> ConnectAsync(bool forUpload)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        using var limit = new CancellationTokenSource(FrameHandshake.Timeout);
        var connected = false;
        try
        {
            var target = new Uri($"tcp://{address}");
            await socket.ConnectAsync(target.IdnHost, target.Port, limit.Token).ConfigureAwait(false);
            connected = true;
            if (!forUpload && OperatingSystem.IsLinux())
            {
                socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, UserTimeoutOption, BitConverter.GetBytes(UserTimeoutMs));
            }

            return await FrameHandshake.OfferAsync(socket, credentials, alwaysEncrypt, limit.Token).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            socket.Dispose();
            if (limit.IsCancellationRequested)
            {
                throw new IOException($"{address} did not take a connection within {FrameHandshake.Timeout.TotalSeconds} s.");
            }

            if (!connected || !FrameConnection.IsBreak(error))
            {
                throw;
            }

            Volatile.Write(ref _offerAgainAt, Environment.TickCount64 + (long)OfferAgainAfter.TotalMilliseconds);
            return null;
        }
    }

    public void Dispose()
    {
        if (_grpc.IsValueCreated)
        {
            _grpc.Value.Dispose();
        }
    }

    private static GrpcChannel OpenGrpc(string address, Func<NodeCredentials> credentials)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            ConnectTimeout = FrameHandshake.Timeout,
            EnableMultipleHttp2Connections = true,
            InitialHttp2StreamWindowSize = StreamWindowBytes,
            KeepAlivePingDelay = KeepAliveDelay,
            KeepAlivePingTimeout = KeepAliveTimeout,
            SslOptions = credentials.ToClientOptions(),
        };

        // Given a client rather than a handler, gRPC leaves out its load balancer, whose back-off hides a node that is back.
        return GrpcChannel.ForAddress($"https://{address}", new GrpcChannelOptions
        {
            HttpClient = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan },
            DisposeHttpClient = true,
            MaxReceiveMessageSize = ChunkTransfer.LargestChunkBytes,
        });
    }
}
