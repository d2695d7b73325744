using System.Collections.Concurrent;
using Grpc.Core;
using Grpc.Net.Client;

namespace Rondo.Protocol.Transport;

/// <summary>How one node reaches another. The simulator supplies its own.</summary>
internal interface INodeChannels
{
    CallInvoker To(string address);
}

/// <summary>One gRPC channel to each address, over mutual TLS.</summary>
internal sealed class NodeChannels(Func<NodeCredentials> credentials) : INodeChannels, IDisposable
{
    private readonly ConcurrentDictionary<string, Lazy<(GrpcChannel Channel, CallInvoker Invoker)>> _channels = new();

    public CallInvoker To(string address) =>
        _channels.GetOrAdd(address, static (key, self) => new(() => self.Open(key)), this).Value.Invoker;

    public void Dispose()
    {
        foreach (var entry in _channels.Values)
        {
            entry.Value.Channel.Dispose();
        }
    }

    private (GrpcChannel, CallInvoker) Open(string address)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            ConnectTimeout = TimeSpan.FromSeconds(5),
            EnableMultipleHttp2Connections = true,
            InitialHttp2StreamWindowSize = 4 << 20,
            KeepAlivePingDelay = TimeSpan.FromSeconds(5),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(10),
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
