using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Rondo.Api.Clusters;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;
using Rondo.Sidecar.Storage.Repair;

namespace Rondo.Sidecar.Storage;

/// <summary>The storage role: packs on one disk, and the reservations on that disk's time.</summary>
internal sealed class StorageModule : IRoleModule
{
    public void AddServices(IServiceCollection services, NodeOptions options)
    {
        var data = Path.TrimEndingDirectorySeparator(Path.GetFullPath(options.DataDirectory));
        var folder = Path.Combine(data, "storage");
        services
            .AddSingleton(provider => new PackFolder(
                folder,
                provider.GetRequiredService<MapHolder>().Spec.Storage.Size.Value,
                provider.GetRequiredService<ILogger<PackFolder>>()))
            .AddSingleton(new DiskRating(folder, options.DeviceSharers, Path.GetDirectoryName(data)))
            .AddSingleton(provider => ActivatorUtilities.CreateInstance<DiskEngine>(provider, DiskRating.Unrated))
            .AddSingleton<IMemoryPoolFactory<byte>, LargeBlocks>()
            .Configure<SocketTransportOptions>(sockets => sockets.WaitForDataBeforeAllocatingBuffer = false)
            .AddSingleton<PackReader>()
            .AddSingleton(provider => ActivatorUtilities.CreateInstance<PackRebuilder>(provider, Peers(provider, options)))
            .AddSingleton<RebuildQueue>()
            .AddSingleton<StorageNode>()
            .AddSingleton<INodeRole>(provider => provider.GetRequiredService<StorageNode>())
            .AddHostedService(provider => provider.GetRequiredService<StorageNode>())
            .AddHostedService(provider => provider.GetRequiredService<RebuildQueue>())
            .AddHostedService(provider =>
                ActivatorUtilities.CreateInstance<PackUpkeep>(provider, Spec(provider.GetRequiredService<MapHolder>())))
            .AddSingleton<PackStoreService>()
            .AddSingleton<ChunkService>()
            .AddSingleton<IServiceMethodProvider<ChunkService>, ChunkService.Methods>();
    }

    public void MapGrpc(IEndpointRouteBuilder endpoints)
    {
        endpoints.MapGrpcService<PackStoreService>();
        endpoints.MapGrpcService<ChunkService>();
    }

    private static Func<DiskSpec> Spec(MapHolder maps) => () => maps.Spec.Storage.Disk;

    private static Func<string, CallInvoker?> Peers(IServiceProvider services, NodeOptions options)
    {
        var maps = services.GetRequiredService<MapHolder>();
        var channels = services.GetRequiredService<INodeChannels>();
        return name => name != options.Name && maps.Map.Member(name) is { } member ? channels.To(member.Address) : null;
    }
}
