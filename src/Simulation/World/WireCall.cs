using Google.Protobuf;
using Grpc.Core;
using Rondo.Nodes;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;

namespace Rondo.Simulation.World;

/// <summary>
/// One unary call. Both messages are serialised and parsed again, so the two ends share no object. A chunk has no bytes to
/// serialise: its length takes time on the links, and the caller gets a buffer of its own.
/// </summary>
internal sealed class WireCall<TRequest, TResponse>(Wire wire, SimulatedProcess caller, string address, Method<TRequest, TResponse> method)
    where TRequest : class
    where TResponse : class
{
    private readonly TaskCompletionSource<TResponse> _response = new();

    /// <summary>Tells the handler that nobody waits for it any more.</summary>
    private readonly CancellationTokenSource _abandoned = new();
    private CancellationTokenRegistration _onCancel;
    private CancellationTokenRegistration _onCallerDeath;
    private CancellationTokenRegistration _onCalleeDeath;

    public Task<TResponse> Start(TRequest request, CancellationToken cancel)
    {
        var message = (IMessage)request;
        wire.Tap?.Invoke(caller.Name, address, method, message);
        var bytes = message.ToByteArray();
        var parser = message.Descriptor.Parser;
        _onCallerDeath = caller.Died.UnsafeRegister(static call => ((WireCall<TRequest, TResponse>)call!).Abandon(), this);
        _onCancel = cancel.UnsafeRegister(static call => ((WireCall<TRequest, TResponse>)call!).Abandon(), this);
        if (!_response.Task.IsCompleted)
        {
            var held = wire.Hold?.Invoke(caller.Name, address, method) ?? TimeSpan.Zero;
            wire.Send(caller.Name, address, held, () => Arrive((TRequest)parser.ParseFrom(bytes)), _abandoned.Token);
        }

        return _response.Task;
    }

    private void Arrive(TRequest request)
    {
        if (wire.Find(address) is not { Alive: true } callee)
        {
            Fail(new(StatusCode.Unavailable, "The connection was refused."));
        }
        else if (callee.Handlers.Find<UnaryServerMethod<TRequest, TResponse>>(method) is not { } handler)
        {
            Fail(new(StatusCode.Unimplemented, "The method is unknown."));
        }
        else
        {
            _onCalleeDeath = callee.Died.UnsafeRegister(
                static call => ((WireCall<TRequest, TResponse>)call!).Fail(new(StatusCode.Unavailable, "The connection was reset.")), this);
            callee.WhenRunning(() => Handle(callee, handler, request));
        }
    }

    private void Handle(SimulatedProcess callee, UnaryServerMethod<TRequest, TResponse> handler, TRequest request)
    {
        var handling = callee.Loop.RunAsync(
            () => handler(request, new BareCallContext(_abandoned.Token)), ClusterNode.PriorityOf(method));
        if (handling.IsCompleted)
        {
            Answer(handling);
        }
        else
        {
            handling.GetAwaiter().UnsafeOnCompleted(() => Answer(handling));
        }
    }

    private void Answer(Task<TResponse> handled)
    {
        _onCalleeDeath.Unregister();
        if (handled.Exception?.InnerException is { } error)
        {
            // Real gRPC would hide any other exception behind UNKNOWN. Here it fails the run.
            Fail((error as RpcException)?.Status ?? throw new InvalidOperationException($"{method.Name} threw on {address}.", error));
        }
        else if (handled.IsCanceled)
        {
            Fail(Status.DefaultCancelled);
        }
        else if (handled.Result is ChunkBuffer chunk)
        {
            wire.Time.Start(() => SendChunkAsync(chunk));
        }
        else
        {
            var message = (IMessage)handled.Result;
            wire.Tap?.Invoke(address, caller.Name, method, message);
            var bytes = message.ToByteArray();
            Reply(() => _response.SetResult((TResponse)message.Descriptor.Parser.ParseFrom(bytes)));
        }
    }

    private async Task SendChunkAsync(ChunkBuffer chunk)
    {
        using (chunk)
        {
            // Only chunks from storage nodes are booked on links, so only they take link time here.
            if (method.FullName == ChunkTransfer.Read.FullName)
            {
                await wire.Links.CarryAsync(address, caller.Name, chunk.Length, _abandoned.Token);
            }

            var checksum = wire.Garbling.Contains(address) ? ~chunk.Checksum : chunk.Checksum;
            Reply(() => _response.SetResult((TResponse)(object)caller.Chunks.Rent(chunk.Length, checksum)));
        }
    }

    private void Fail(Status status) => Reply(() => _response.SetException(new RpcException(status)));

    private void Reply(Action complete) => wire.Send(address, caller.Name, TimeSpan.Zero, () => End(complete), _abandoned.Token);

    private void Abandon()
    {
        End(() => _response.SetException(new RpcException(Status.DefaultCancelled)));

        // The callee learns of it in an event of its own, so that none of its code runs inside the caller's.
        wire.Time.At(wire.Time.Now, _abandoned.Cancel);
    }

    private void End(Action complete)
    {
        if (!_response.Task.IsCompleted)
        {
            _onCancel.Unregister();
            _onCallerDeath.Unregister();
            complete();
        }
    }
}
