using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Rondo.Nodes;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Hosting;

/// <summary>Serves a node's methods over gRPC, which is all that nodes and control of release 0.1.0 speak.</summary>
internal sealed class GrpcAdapter(NodeMethods methods) : IServiceMethodProvider<GrpcAdapter>
{
    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<GrpcAdapter> context) =>
        methods.BindTo(new Binder(methods.Loop, context));

    private sealed class Binder(NodeLoop loop, ServiceMethodProviderContext<GrpcAdapter> context) : ServiceBinderBase
    {
        public override void AddMethod<TRequest, TResponse>(
            Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler)
        {
            var priority = ClusterNode.PriorityOf(method);
            context.AddUnaryMethod(method, [], async (_, request, call) =>
            {
                NodeMethods.Authorize(method, call.GetHttpContext().Connection.ClientCertificate?.Subject);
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
}
