using Grpc.Core;

namespace Rondo.Simulation.World;

/// <summary>Collects the methods that a node binds, as Kestrel's gRPC does.</summary>
internal sealed class Handlers : ServiceBinderBase
{
    private readonly Dictionary<string, Delegate?> _byName = [];

    /// <summary>Null when the process does not serve the method.</summary>
    public T? Find<T>(IMethod method)
        where T : Delegate => (T?)_byName.GetValueOrDefault(method.FullName);

    public override void AddMethod<TRequest, TResponse>(
        Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler) =>
        _byName.Add(method.FullName, handler);

    public override void AddMethod<TRequest, TResponse>(
        Method<TRequest, TResponse> method, ClientStreamingServerMethod<TRequest, TResponse>? handler) =>
        _byName.Add(method.FullName, handler);
}
