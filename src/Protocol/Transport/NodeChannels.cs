using System.Collections.Concurrent;
using System.Net.Security;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;

namespace Rondo.Protocol.Transport;

/// <summary>How one node reaches another. The simulator supplies its own.</summary>
internal interface INodeChannels
{
    CallInvoker To(string address);
}

/// <summary>The channels to each address. Calls go by gRPC, but for those that answer with a chunk.</summary>
internal sealed class NodeChannels(Func<NodeCredentials> credentials) : INodeChannels, IDisposable
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PingAfter = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PingTimeout = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<string, Lazy<Channel>> _channels = new();

    /// <summary>Otherwise nothing is encrypted between two ends on loopback.</summary>
    public bool AlwaysEncrypt { get; init; } = Environment.GetEnvironmentVariable(NodeHandshake.AlwaysEncryptVariable) is not null;

    public CallInvoker To(string address) =>
        _channels.GetOrAdd(address, static (key, self) => new(() => self.Open(key)), this).Value.Invoker;

    public void Dispose()
    {
        foreach (var channel in _channels.Values)
        {
            channel.Value.Calls.Dispose();
            channel.Value.Chunks.Dispose();
        }
    }

    private Channel Open(string address)
    {
        // The handshake adds TLS below the handler.
        var uri = new Uri($"http://{address}");
        var chunks = NewClient(uri, SslApplicationProtocol.Http11);

        // Given a client rather than a handler, gRPC leaves out its load balancer, whose back-off hides a node that is back.
        var calls = GrpcChannel.ForAddress(uri, new()
        {
            HttpClient = NewClient(uri, SslApplicationProtocol.Http2),
            DisposeHttpClient = true,
            MaxReceiveMessageSize = ChunkTransfer.LargestChunkBytes,
        });
        return new(calls, chunks, calls.Intercept(new ChunkClient(chunks)));
    }

    private HttpClient NewClient(Uri uri, SslApplicationProtocol protocol)
    {
        var handshakes = new HandshakeQueue();
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            UseCookies = false,
            AllowAutoRedirect = false,
            ActivityHeadersPropagator = null,
            ConnectTimeout = ConnectTimeout,
            EnableMultipleHttp2Connections = true,
            KeepAlivePingDelay = PingAfter,
            KeepAlivePingTimeout = PingTimeout,
            ConnectCallback = (to, cancel) => handshakes.OpenAsync(
                to.InitialRequestMessage, () => NodeHandshake.ConnectAsync(to.DnsEndPoint, protocol, credentials(), AlwaysEncrypt, cancel)),
        };
        return new(handler) { BaseAddress = uri, Timeout = Timeout.InfiniteTimeSpan };
    }

    private sealed record Channel(GrpcChannel Calls, HttpClient Chunks, CallInvoker Invoker);
}
