using System.Collections.Concurrent;
using Grpc.Core;
using Rondo.Protocol.Transport.Framed;

namespace Rondo.Protocol.Transport;

/// <summary>How one node reaches another. The simulator supplies its own.</summary>
internal interface INodeChannels
{
    CallInvoker To(string address);

    /// <summary>A connection of its own, so that a heartbeat never queues behind chunks or bookings.</summary>
    CallInvoker ForHeartbeats(string address) => To(address);
}

/// <summary>The channels to each address, whose two ends prove themselves by mutual TLS.</summary>
internal sealed class NodeChannels(Func<NodeCredentials> credentials) : INodeChannels, IDisposable
{
    private static readonly int ConnectionsForData = Math.Clamp(Environment.ProcessorCount / 2, 1, 4);

    private readonly ConcurrentDictionary<(string Address, bool Heartbeats), NodeChannel> _channels = new();

    /// <summary>Otherwise nothing is encrypted between two ends on loopback.</summary>
    public bool AlwaysEncrypt { get; init; } = Environment.GetEnvironmentVariable(FrameHandshake.AlwaysEncryptVariable) is not null;

    public CallInvoker To(string address) => Channel(address, heartbeats: false);

    public CallInvoker ForHeartbeats(string address) => Channel(address, heartbeats: true);

    public void Dispose()
    {
        foreach (var channel in _channels.Values)
        {
            channel.Dispose();
        }
    }

    private NodeChannel Channel(string address, bool heartbeats) =>
        _channels.GetOrAdd((address, heartbeats), static (key, self) => self.Open(key.Address, key.Heartbeats), this);

    private NodeChannel Open(string address, bool heartbeats) =>
        new(new(address, credentials, AlwaysEncrypt), heartbeats ? 1 : ConnectionsForData);
}
