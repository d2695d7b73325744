using Grpc.Core;

namespace Rondo.Nodes;

/// <summary>Builds the errors of calls. A node fails in the same terms whether it is called from within or over the network.</summary>
internal static class CallFaults
{
    public static RpcException Invalid(string why) => Of(StatusCode.InvalidArgument, why);

    public static RpcException Missing(string why) => Of(StatusCode.NotFound, why);

    public static RpcException Damaged(string why) => Of(StatusCode.DataLoss, why);

    public static RpcException Full(string why) => Of(StatusCode.ResourceExhausted, why);

    public static RpcException Unavailable(string why) => Of(StatusCode.Unavailable, why);

    public static RpcException Of(StatusCode code, string why) => new(new Status(code, why));
}
