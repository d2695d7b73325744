using Grpc.Core;
using Rondo.Protocol.Transport.Framed;

namespace Rondo.Protocol.Transport;

/// <summary>The calls to one node. They go in frames, or by gRPC to a node of release 0.1.0, and fail in gRPC's terms.</summary>
/// <param name="connections">How many to spread the calls over. One task reads each, and so uses one processor at most.</param>
internal sealed class NodeChannel(NodeDialer dialer, int connections) : UnaryInvoker, IDisposable
{
    private readonly Lock _lock = new();
    private readonly Task<FrameCaller?>?[] _callers = new Task<FrameCaller?>?[connections];
    private int _turn;
    private bool _disposed;

    public override AsyncUnaryCall<TResponse> AsyncUnaryCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request) =>
        BareCalls.Of(CallAsync(method, request, options.CancellationToken));

    public override AsyncClientStreamingCall<TRequest, TResponse> AsyncClientStreamingCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options) =>
        PackWrite.Start(dialer, options.CancellationToken) as AsyncClientStreamingCall<TRequest, TResponse>
            ?? throw new NotSupportedException("Only packs are streamed.");

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            foreach (var caller in _callers)
            {
                caller?.ContinueWith(static made => made.Result?.Dispose(), TaskContinuationOptions.OnlyOnRanToCompletion);
            }
        }

        dialer.Dispose();
    }

    private async Task<TResponse> CallAsync<TRequest, TResponse>(
        Method<TRequest, TResponse> method, TRequest request, CancellationToken cancel)
        where TRequest : class
        where TResponse : class
    {
        try
        {
            if (await NextCaller().WaitAsync(cancel).ConfigureAwait(false) is { } caller)
            {
                var body = await caller.CallAsync(method, request, cancel).ConfigureAwait(false);
                return FrameMessages.Parse(method.ResponseMarshaller, body);
            }

            using var call = dialer.Grpc.AsyncUnaryCall(method, null, new(cancellationToken: cancel), request);
            return await call.ResponseAsync.ConfigureAwait(false);
        }
        catch (Exception error) when (error.ToCallError() is { } failure)
        {
            throw failure;
        }
    }

    private Task<FrameCaller?> NextCaller()
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            _turn = (_turn + 1) % _callers.Length;
            var caller = _callers[_turn];
            if (caller is null || !StillServes(caller))
            {
                // A handshake takes milliseconds of processor time, which must not be the calling loop's.
                caller = Task.Run(ConnectAsync);
                _callers[_turn] = caller;
            }

            return caller;
        }
    }

    private bool StillServes(Task<FrameCaller?> caller) => caller switch
    {
        { IsCompleted: false } => true,
        { IsCompletedSuccessfully: false } => false,
        { Result: null } => dialer.SpeaksOnlyGrpc,
        _ => !caller.Result.IsBroken,
    };

    private async Task<FrameCaller?> ConnectAsync() =>
        await dialer.ConnectAsync(forUpload: false).ConfigureAwait(false) is { } connection ? new(connection) : null;
}
