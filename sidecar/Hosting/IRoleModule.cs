using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Rondo.Sidecar.Hosting;

/// <summary>The parts of one role. Among its services is its <see cref="INodeRole"/>.</summary>
internal interface IRoleModule
{
    void AddServices(IServiceCollection services, NodeOptions options);

    void MapGrpc(IEndpointRouteBuilder endpoints);
}
