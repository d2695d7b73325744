using Grpc.Core;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Playback;

/// <summary>Reaches the members of the current map by name.</summary>
internal sealed class Peers(MapHolder maps, INodeChannels channels)
{
    public CallInvoker To(string node) => maps.Map.Member(node) is { } member
        ? channels.To(member.Address)
        : throw new RpcException(new Status(StatusCode.Unavailable, $"{node} is not a member of the cluster."));

    public PackStore.PackStoreClient Storage(string node) => new(To(node));

    public StreamHome.StreamHomeClient Owner(string node) => new(To(node));

    /// <summary>For a call whose loss a lease makes good.</summary>
    /// <returns>Whether it was answered.</returns>
    public static async Task<bool> TryAsync<T>(Func<AsyncUnaryCall<T>> start)
    {
        try
        {
            using var call = start();
            await call;
            return true;
        }
        catch (RpcException)
        {
            return false;
        }
    }
}
