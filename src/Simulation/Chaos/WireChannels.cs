using Grpc.Core;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Simulation.Nodes;

namespace Rondo.Simulation.Chaos;

/// <summary>Takes the driver's gRPC calls to simulated nodes.</summary>
internal sealed class WireChannels(SimulatedNode from) : INodeChannels
{
    /// <summary>Longer than the driver's own time limits, so that those are what ends a lost call.</summary>
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(20);

    public CallInvoker To(string address) => new Invoker(from, address);

    private static object Answer(SimulatedNode node, object request)
    {
        switch (request, node as StorageNode)
        {
            case (MapUpdate update, _):
                node.Map = node.Map.Apply(update);
                return new MapReceipt { Number = node.Map.Number };
            case (Empty, _):
                return node.Describe();
            case (ListRequest, { } storage):
                return storage.List();
            case (VersionRef id, { } storage):
                return storage.Volume.Of(id.ToVersion()).Any(pack => pack.IsWhole)
                    ? node.Cluster.Library.Titles[id.ToVersion()].ToRecord()
                    : new Status(StatusCode.NotFound, "No such pack.");
            case (DeleteRequest order, { } storage):
                storage.Delete(order);
                return new Empty();
            case (RebuildRequest order, { } storage):
                node.Time.Start(() => storage.RebuildAsync(order));
                return new Empty();
            default:
                throw new NotSupportedException($"Simulated nodes do not answer a {request.GetType().Name}.");
        }
    }

    private sealed class Invoker(SimulatedNode from, string to) : CallInvoker
    {
        public override AsyncUnaryCall<TResponse> AsyncUnaryCall<TRequest, TResponse>(
            Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request) =>
            new(CallAsync<TResponse>(request), null!, () => Status.DefaultSuccess, () => [], () => { });

        public override TResponse BlockingUnaryCall<TRequest, TResponse>(
            Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request) =>
                throw new NotSupportedException();

        public override AsyncServerStreamingCall<TResponse> AsyncServerStreamingCall<TRequest, TResponse>(
            Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request) =>
                throw new NotSupportedException();

        public override AsyncClientStreamingCall<TRequest, TResponse> AsyncClientStreamingCall<TRequest, TResponse>(
            Method<TRequest, TResponse> method, string? host, CallOptions options) => throw new NotSupportedException();

        public override AsyncDuplexStreamingCall<TRequest, TResponse> AsyncDuplexStreamingCall<TRequest, TResponse>(
            Method<TRequest, TResponse> method, string? host, CallOptions options) => throw new NotSupportedException();

        private async Task<TResponse> CallAsync<TResponse>(object request)
        {
            var answer = await from.Wire.AskAsync(from, to, CallTimeout, (SimulatedNode node) => Answer(node, request));
            return answer.Value is TResponse response
                ? response
                : throw new RpcException(answer.Value as Status? ?? new(StatusCode.Unavailable, "No answer."));
        }
    }
}
