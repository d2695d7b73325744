using System.Buffers.Text;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Rondo.Nodes;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Viewers;

namespace Rondo.Sidecar.Hosting;

/// <summary>
/// Serves a node's methods: those that answer with a chunk as <see cref="ChunkClient"/> expects, and the rest by gRPC. Messages are read
/// and written here, and handled on the node's loop.
/// </summary>
internal sealed class NodeMethods : ServiceBinderBase, IServiceMethodProvider<NodeMethods>
{
    private readonly List<Action<ServiceMethodProviderContext<NodeMethods>>> _byGrpc = [];
    private readonly Dictionary<string, Func<byte[], CancellationToken, Task<ChunkBuffer>>> _forChunks = [];
    private readonly NodeLoop _loop;

    public NodeMethods(ClusterNode node)
    {
        _loop = node.Context.Loop;
        node.Bind(this);
    }

    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<NodeMethods> context) => _byGrpc.ForEach(add => add(context));

    public override void AddMethod<TRequest, TResponse>(Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler)
    {
        if (handler is UnaryServerMethod<TRequest, ChunkBuffer> read)
        {
            _forChunks.Add(method.FullName, (bytes, cancel) =>
            {
                var request = method.RequestMarshaller.Deserializer(bytes);
                return _loop.RunAsync(() => read(request, new BareCallContext(cancel)));
            });
            return;
        }

        var priority = ClusterNode.PriorityOf(method);
        _byGrpc.Add(grpc => grpc.AddUnaryMethod(method, [], (_, request, call) =>
        {
            var isControl = call.GetHttpContext().Connection.ClientCertificate?.Subject == NodeCredentials.ControlSubject;
            return isControl || !ClusterNode.IsForControlOnly(method)
                ? _loop.RunAsync(() => handler!(request, call), priority)
                : throw CallFaults.Of(StatusCode.PermissionDenied, "Only control may make this call.");
        }));
    }

    public override void AddMethod<TRequest, TResponse>(
        Method<TRequest, TResponse> method, ClientStreamingServerMethod<TRequest, TResponse>? handler) =>
        _byGrpc.Add(grpc => grpc.AddClientStreamingMethod(
            method, [], (_, parts, call) => _loop.RunAsync(() => handler!(new OffLoopReader<TRequest>(parts), call))));

    public async Task ServeChunksAsync(HttpContext context, RequestDelegate next)
    {
        if (!_forChunks.TryGetValue(context.Request.Path.Value ?? "", out var read))
        {
            await next(context);
            return;
        }

        try
        {
            var request = Base64Url.DecodeFromChars(context.Request.QueryString.Value.AsSpan().TrimStart('?'));
            using var chunk = await read(request, context.RequestAborted);
            context.Response.ContentLength = chunk.Length;
            await context.WriteBodyAsync(default, chunk.Memory);
        }
        catch (RpcException error)
        {
            context.Response.StatusCode = StatusCodes.Status502BadGateway;
            context.Response.Headers[ChunkTransfer.StatusHeader] = $"{(int)error.StatusCode}";
            await context.Response.WriteAsync(error.Status.Detail);
        }
        catch (OperationCanceledException) when (context.RequestAborted.IsCancellationRequested)
        {
            // The caller no longer wants the chunk.
        }
    }
}
