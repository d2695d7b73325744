using Grpc.Core;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Peers;

/// <summary>The outcome of a call. Failed calls are routine between nodes, so they are values and not exceptions.</summary>
/// <param name="Value">Null when the call failed.</param>
internal readonly record struct Reply<T>(T? Value, Status Status)
    where T : class
{
    public StatusCode Code => Status.StatusCode;
}

/// <summary>
/// Calls the members of the current map by name. Timeouts run on the node's own clock, so a step of the wall clock is harmless.
/// </summary>
internal sealed class PeerCalls(NodeContext node)
{
    public delegate AsyncUnaryCall<T> Call<T>(CallInvoker peer, CallOptions options);

    public Task<Reply<T>> CallAsync<T>(string peer, TimeSpan timeout, Call<T> call, CancellationToken cancel = default)
        where T : class => node.Map.Member(peer) is { } member
            ? InvokeAsync(node.Channels.To(member.Address), timeout, call, cancel)
            : Task.FromResult(new Reply<T>(null, new(StatusCode.Unavailable, $"{peer} is not a member of the cluster.")));

    /// <summary>For a node that is not known by name, as before there is a map.</summary>
    public Task<Reply<T>> CallAddressAsync<T>(string address, TimeSpan timeout, Call<T> call)
        where T : class => InvokeAsync(node.Channels.To(address), timeout, call, CancellationToken.None);

    /// <summary>For a call whose loss does no lasting harm, because a lease or a session expires anyway.</summary>
    public void Send<T>(string peer, Call<T> call)
        where T : class => _ = CallAsync(peer, Timeouts.ManagerCall, call);

    private async Task<Reply<T>> InvokeAsync<T>(CallInvoker invoker, TimeSpan timeout, Call<T> call, CancellationToken cancel)
        where T : class
    {
        using var limit = node.Clock.CancelAfter(timeout);
        using var linked = cancel.UnsafeRegister(static source => ((CancellationTokenSource)source!).Cancel(), limit);
        using var underWay = call(invoker, new(cancellationToken: limit.Token));
        var response = underWay.ResponseAsync;
        await response.Ended();
        if (response.IsCompletedSuccessfully)
        {
            return new(response.Result, Status.DefaultSuccess);
        }

        var error = response.Exception?.InnerException;
        if (limit.IsCancellationRequested)
        {
            return new(null, new(cancel.IsCancellationRequested ? StatusCode.Cancelled : StatusCode.DeadlineExceeded, ""));
        }

        return new(null, (error as RpcException)?.Status ?? new(StatusCode.Unavailable, error?.Message ?? ""));
    }
}
