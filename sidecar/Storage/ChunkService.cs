using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;

namespace Rondo.Sidecar.Storage;

/// <summary>Serves the methods that carry chunks, which have no generated base class.</summary>
internal sealed class ChunkService(NodeOptions options, MapHolder maps, PackFolder folder, PackReader reader, DiskEngine disk)
{
    private async Task<ChunkBuffer> ReadAsync(ReadRequest request, ServerCallContext context)
    {
        var chunk = await reader.ReadAsync(request, context.CancellationToken);
        context.GetHttpContext().Response.RegisterForDispose(chunk);
        return chunk;
    }

    private async Task<Empty> WriteAsync(IAsyncStreamReader<WritePart> parts, ServerCallContext context)
    {
        await new PackUpload(options.Name, maps, folder, disk, parts).ReceiveAsync(context.CancellationToken);
        return new();
    }

    internal sealed class Methods : IServiceMethodProvider<ChunkService>
    {
        public void OnServiceMethodDiscovery(ServiceMethodProviderContext<ChunkService> context)
        {
            context.AddUnaryMethod(ChunkTransfer.Read, [], (service, request, call) => service.ReadAsync(request, call));
            context.AddClientStreamingMethod(PackTransfer.Write, [], (service, parts, call) => service.WriteAsync(parts, call));
        }
    }
}
