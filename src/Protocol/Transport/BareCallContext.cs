using Grpc.Core;

namespace Rondo.Protocol.Transport;

/// <summary>What a handler is told about its call. Nodes ask only whether it has been cancelled.</summary>
internal sealed class BareCallContext(CancellationToken cancelled) : ServerCallContext
{
    protected override CancellationToken CancellationTokenCore => cancelled;

    protected override string MethodCore => throw new NotSupportedException();

    protected override string HostCore => throw new NotSupportedException();

    protected override string PeerCore => throw new NotSupportedException();

    protected override DateTime DeadlineCore => DateTime.MaxValue;

    protected override Metadata RequestHeadersCore => Metadata.Empty;

    protected override Metadata ResponseTrailersCore => Metadata.Empty;

    protected override Status StatusCore { get; set; }

    protected override WriteOptions? WriteOptionsCore { get; set; }

    protected override AuthContext AuthContextCore => throw new NotSupportedException();

    protected override ContextPropagationToken CreatePropagationTokenCore(ContextPropagationOptions? options) =>
        throw new NotSupportedException();

    protected override Task WriteResponseHeadersAsyncCore(Metadata responseHeaders) => Task.CompletedTask;
}
