using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Storage.Packs;

namespace Rondo.Sidecar.Storage;

/// <summary>Serves <see cref="ChunkTransfer.Read"/>, which has no generated base class.</summary>
internal sealed class ChunkService(PackReader reader)
{
    private async Task<ChunkBuffer> ReadAsync(ReadRequest request, ServerCallContext context)
    {
        var chunk = await reader.ReadAsync(request, context.CancellationToken);
        context.GetHttpContext().Response.RegisterForDispose(chunk);
        return chunk;
    }

    internal sealed class Methods : IServiceMethodProvider<ChunkService>
    {
        public void OnServiceMethodDiscovery(ServiceMethodProviderContext<ChunkService> context) =>
            context.AddUnaryMethod(ChunkTransfer.Read, [], (service, request, call) => service.ReadAsync(request, call));
    }
}
