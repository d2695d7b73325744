using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rondo.Nodes.Runtime;
using Rondo.Publishing;

namespace Rondo.Sidecar.Admin;

/// <summary>
/// A node has no right to change objects. It passes such a request on with the caller's token, which is checked again there.
/// </summary>
internal static class ChangeRelays
{
    public static void MapChangeRelays(this IEndpointRouteBuilder endpoints, MapHolder maps)
    {
        endpoints.MapMethods("/api/objects/{**rest}", ["POST", "PUT", "PATCH", "DELETE"], context => PassAsync(
            context,
            maps.Map.Cluster.ChangesUrl,
            "The operator does not answer.",
            "This node cannot change objects. Use the admin port of rondo up, or install the operator from the current chart."));
        endpoints.Map("/api/uploads/{**rest}", context => PassAsync(
            context,
            maps.Map.Cluster.UploadsUrl,
            "The pod that takes uploads does not answer.",
            "This cluster takes no uploads here. On Kubernetes, set spec.api.uploads."));
    }

    private static Task PassAsync(HttpContext context, string server, string silence, string absence) => server.Length > 0
        ? context.Service<Relay>().PassAsync(context, server, silence)
        : context.FailAsync(StatusCodes.Status409Conflict, absence);
}
