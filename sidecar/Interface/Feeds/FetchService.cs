using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Feeds;

/// <summary>Serves this owner's viewers when their requests arrive at another interface node.</summary>
internal sealed class FetchService(SessionReads reported)
{
    private async Task<ChunkBuffer> FetchAsync(FetchRequest request, ServerCallContext context)
    {
        try
        {
            var buffer = await reported.TryAsync(request.Viewer, request.Track, request.Position, context.CancellationToken)
                ?? throw new RpcException(new Status(StatusCode.NotFound, "No session here covers that segment."));
            context.GetHttpContext().Response.RegisterForDispose(buffer);
            return buffer;
        }
        catch (ViewerException error)
        {
            throw new RpcException(new Status(StatusCode.DataLoss, error.Message));
        }
    }

    internal sealed class Methods : IServiceMethodProvider<FetchService>
    {
        public void OnServiceMethodDiscovery(ServiceMethodProviderContext<FetchService> context) =>
            context.AddUnaryMethod(ChunkTransfer.Fetch, [], (service, request, call) => service.FetchAsync(request, call));
    }
}
