using Grpc.Core;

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
}
