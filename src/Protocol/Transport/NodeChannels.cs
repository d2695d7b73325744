using System.Collections.Concurrent;
using Grpc.Core;
using Grpc.Net.Client;

namespace Rondo.Protocol.Transport;

/// <summary>How one node reaches another. The simulator supplies its own.</summary>
internal interface INodeChannels
{
    CallInvoker To(string address);

    /// <summary>A connection of its own, so that a heartbeat never queues behind chunks or bookings.</summary>
    CallInvoker ForHeartbeats(string address) => To(address);
}

/// <summary>The gRPC channels to each address, over mutual TLS.</summary>
internal sealed class NodeChannels(Func<NodeCredentials> credentials) : INodeChannels, IDisposable
{
    /// <summary>Several chunks fit, so that a sender seldom waits for the window to open.</summary>
    private const int StreamWindowBytes = 4 << 20;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan KeepAliveDelay = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan KeepAliveTimeout = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<(string Address, bool Heartbeats), Lazy<(GrpcChannel Channel, CallInvoker Invoker)>> _channels =
        new();

    public CallInvoker To(string address) => Connection(address, heartbeats: false);

    public CallInvoker ForHeartbeats(string address) => Connection(address, heartbeats: true);

    public void Dispose()
    {
        foreach (var entry in _channels.Values)
        {
            entry.Value.Channel.Dispose();
        }
    }

    private CallInvoker Connection(string address, bool heartbeats) =>
        _channels.GetOrAdd((address, heartbeats), static (key, self) => new(() => self.Open(key.Address)), this).Value.Invoker;

    private (GrpcChannel, CallInvoker) Open(string address)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            ConnectTimeout = ConnectTimeout,
            EnableMultipleHttp2Connections = true,
            InitialHttp2StreamWindowSize = StreamWindowBytes,
            KeepAlivePingDelay = KeepAliveDelay,
            KeepAlivePingTimeout = KeepAliveTimeout,
            SslOptions =
            {
                LocalCertificateSelectionCallback = (_, _, _, _, _) => credentials().Certificate,
                RemoteCertificateValidationCallback = (_, certificate, _, _) => credentials().Trusts(certificate),
            },
        };

        // Given a client rather than a handler, gRPC leaves out its load balancer, whose back-off hides a node that is back.
        var channel = GrpcChannel.ForAddress($"https://{address}", new GrpcChannelOptions
        {
            HttpClient = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan },
            DisposeHttpClient = true,
            MaxReceiveMessageSize = ChunkTransfer.LargestChunkBytes,
        });
        return (channel, channel.CreateCallInvoker());
    }
}
