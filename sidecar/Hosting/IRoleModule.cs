using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Rondo.Sidecar.Hosting;

/// <summary>The parts of one role. Among its services is its <see cref="INodeRole"/>.</summary>
internal interface IRoleModule
{
    void AddServices(IServiceCollection services, NodeOptions options);

    void MapGrpc(IEndpointRouteBuilder endpoints);

    /// <summary>What answers every request on the viewer port, which only interface nodes open.</summary>
    RequestDelegate? Viewer(IServiceProvider services) => null;
}
