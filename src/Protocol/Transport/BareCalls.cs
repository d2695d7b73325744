using Grpc.Core;

namespace Rondo.Protocol.Transport;

/// <summary>Calls in gRPC's form, for transports that have no headers or trailers.</summary>
internal static class BareCalls
{
    private static readonly Task<Metadata> NoHeaders = Task.FromResult(Metadata.Empty);

    public static AsyncUnaryCall<T> Of<T>(Task<T> response) => new(response, NoHeaders, () => Status.DefaultSuccess, () => [], () => { });

    public static AsyncClientStreamingCall<TPart, T> Of<TPart, T>(IClientStreamWriter<TPart> parts, Task<T> response, Action dispose) =>
        new(parts, response, NoHeaders, () => Status.DefaultSuccess, () => [], dispose);
}
