using Grpc.Core;
using Rondo.Nodes;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Transport;

namespace Rondo.Sidecar.Hosting;

/// <summary>A node's methods. Binding the node makes its services, which hold state, so both transports share one binding.</summary>
internal sealed class NodeMethods : ServiceBinderBase
{
    private readonly List<Action<ServiceBinderBase>> _methods = [];

    public NodeMethods(ClusterNode node)
    {
        Loop = node.Context.Loop;
        node.Bind(this);
    }

    public NodeLoop Loop { get; }

    /// <param name="caller">The subject of the caller's certificate.</param>
    public static void Authorize(IMethod method, string? caller)
    {
        if (ClusterNode.IsForControlOnly(method) && caller != NodeCredentials.ControlSubject)
        {
            throw CallFaults.Of(StatusCode.PermissionDenied, "Only control may make this call.");
        }
    }

    public void BindTo(ServiceBinderBase transport) => _methods.ForEach(bind => bind(transport));

    public override void AddMethod<TRequest, TResponse>(
        Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler) =>
        _methods.Add(transport => transport.AddMethod(method, handler));

    public override void AddMethod<TRequest, TResponse>(
        Method<TRequest, TResponse> method, ClientStreamingServerMethod<TRequest, TResponse>? handler) =>
        _methods.Add(transport => transport.AddMethod(method, handler));
}
