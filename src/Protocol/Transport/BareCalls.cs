using Grpc.Core;

namespace Rondo.Protocol.Transport;

/// <summary>Calls in gRPC's form, for transports that have no headers or trailers.</summary>
internal static class BareCalls
{
    private static readonly Task<Metadata> NoHeaders = Task.FromResult(Metadata.Empty);

    public static AsyncUnaryCall<T> Of<T>(Task<T> response) => new(response, NoHeaders, () => Status.DefaultSuccess, () => [], () => { });
}
