using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

internal sealed class ManagerModule : IRoleModule
{
    public void AddServices(IServiceCollection services, NodeOptions options) => services
        .AddPlayback()
        .AddSingleton<Leadership>()
        .AddSingleton<ManagerMetrics>()
        .AddSingleton<AdmissionService>()
        .AddSingleton<ManagerRole>()
        .AddSingleton<INodeRole>(provider => provider.GetRequiredService<ManagerRole>())
        .AddHostedService<ManagerLoop>();

    public void MapGrpc(IEndpointRouteBuilder endpoints) => endpoints.MapGrpcService<AdmissionService>();
}
