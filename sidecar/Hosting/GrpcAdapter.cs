using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Rondo.Nodes;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;

namespace Rondo.Sidecar.Hosting;

/// <summary>
/// Serves a node's methods over gRPC. Messages are read and written on Kestrel's threads, and only handled on the node's loop.
/// </summary>
internal sealed class GrpcAdapter(ClusterNode node) : IServiceMethodProvider<GrpcAdapter>
{
    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<GrpcAdapter> context) =>
        node.Bind(new Binder(node.Context.Loop, context));

    private static void RequireControl(ServerCallContext call)
    {
        if (call.GetHttpContext().Connection.ClientCertificate?.Subject != NodeCredentials.ControlSubject)
        {
            throw CallFaults.Of(StatusCode.PermissionDenied, "Only control may make this call.");
        }
    }

    private sealed class Binder(NodeLoop loop, ServiceMethodProviderContext<GrpcAdapter> context) : ServiceBinderBase
    {
        public override void AddMethod<TRequest, TResponse>(
            Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler)
        {
            var priority = ClusterNode.PriorityOf(method);
            var controlOnly = ClusterNode.IsForControlOnly(method);
            context.AddUnaryMethod(method, [], async (_, request, call) =>
            {
                if (controlOnly)
                {
                    RequireControl(call);
                }

                var response = await loop.RunAsync(() => handler!(request, call), priority);
                if (response is ChunkBuffer chunk)
                {
                    call.GetHttpContext().Response.RegisterForDispose(chunk);
                }

                return response;
            });
        }

        public override void AddMethod<TRequest, TResponse>(
            Method<TRequest, TResponse> method, ClientStreamingServerMethod<TRequest, TResponse>? handler) =>
            context.AddClientStreamingMethod(
                method, [], (_, parts, call) => loop.RunAsync(() => handler!(new OffLoopReader<TRequest>(parts), call)));
    }

    /// <summary>Reading a message copies and hashes its chunk, which must not happen on the loop.</summary>
    private sealed class OffLoopReader<T>(IAsyncStreamReader<T> inner) : IAsyncStreamReader<T>
    {
        public T Current => inner.Current;

        public Task<bool> MoveNext(CancellationToken cancellationToken) =>
            Task.Run(() => inner.MoveNext(cancellationToken), CancellationToken.None);
    }
}
