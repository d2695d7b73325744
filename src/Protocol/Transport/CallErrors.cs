using Grpc.Core;
using Rondo.Protocol.Transport.Framed;

namespace Rondo.Protocol.Transport;

internal static class CallErrors
{
    /// <summary>Why a call to a node failed, in few words. A broken connection has its cause in the innermost exception.</summary>
    public static string Cause(this Exception error) => error switch
    {
        RpcException { Status.DebugException: { } inner } => inner.GetBaseException().Message,
        RpcException { Status.Detail: { Length: > 0 } detail } => detail,
        RpcException rpc => rpc.StatusCode.ToString(),
        TimeoutException => "no answer in time",
        _ => error.Message,
    };

    /// <summary>What gRPC would have made of a broken connection or a cancelled call; null for any other exception.</summary>
    public static RpcException? ToCallError(this Exception error) => error switch
    {
        OperationCanceledException => new(new Status(StatusCode.Cancelled, "The call was cancelled.")),
        EndOfStreamException => new(new Status(StatusCode.Unavailable, "The node closed the connection.")),
        _ when FrameConnection.IsBreak(error) => new(new Status(StatusCode.Unavailable, error.Message, error)),
        _ => null,
    };
}
