using Grpc.AspNetCore.Server.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Access;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Interface.Feeds;
using Rondo.Sidecar.Interface.Http;
using Rondo.Sidecar.Interface.Reading;
using Rondo.Sidecar.Interface.Routing;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface;

internal sealed class InterfaceModule : IRoleModule
{
    public void AddServices(IServiceCollection services, NodeOptions options)
    {
        services.AddPlayback().AddSingleton<InterfaceMetrics>().AddSingleton<InterfaceRole>();
        services.AddSingleton<INodeRole>(provider => provider.GetRequiredService<InterfaceRole>());
        services.AddSingleton<ChunkReader>().AddSingleton<ChunkTable>();
        services.AddSingleton<CacheDisk>().AddSingleton<RecentChunks>().AddSingleton<TitleCache>();
        services.AddSingleton<FeedTable>().AddSingleton<SessionReads>().AddSingleton<LeaseKeeper>().AddSingleton<OwnerService>();
        services.AddSingleton<FetchService>().AddSingleton<IServiceMethodProvider<FetchService>, FetchService.Methods>();
        services.AddSingleton<ManagerLink>().AddSingleton<StreamRouter>().AddSingleton<SpareReads>();
        services.AddSingleton<RefusalPacer>().AddSingleton<TitlesInUse>().AddSingleton<Gatekeeper>().AddSingleton<MediaResponses>();
        services.AddSingleton<PlayRoutes>().AddSingleton<StreamRoutes>().AddSingleton<VodRoutes>().AddSingleton<ViewerSite>();
        services.AddHostedService<InterfaceLoop>().AddHostedService(provider => provider.GetRequiredService<TitleCache>());
        services.Configure<KestrelServerOptions>(kestrel => kestrel.Limits.MaxConcurrentConnections = 20_000);
    }

    public void MapGrpc(IEndpointRouteBuilder endpoints)
    {
        endpoints.MapGrpcService<OwnerService>();
        endpoints.MapGrpcService<FetchService>();
    }

    public RequestDelegate Viewer(IServiceProvider services) => services.GetRequiredService<ViewerSite>().HandleAsync;
}
