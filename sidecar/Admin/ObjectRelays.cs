using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Library;
using Rondo.Nodes.Runtime;

namespace Rondo.Sidecar.Admin;

/// <summary>
/// A node has no right to change objects. It passes such a request on with the caller's token, which is checked again there. Reads go
/// the same way, so that callers see their own changes, but are answered from the map while the operator is away.
/// </summary>
internal static class ObjectRelays
{
    private const string NoOperator = "The operator does not answer.";
    private const string CannotChange =
        "This node cannot change objects. Use the admin port of rondo up, or install the operator from the current chart.";

    public static void MapObjectRelays(this IEndpointRouteBuilder endpoints, MapHolder maps)
    {
        endpoints.MapGet("/api/objects", context => ReadAsync(context, maps, () => context.AnswerItemsAsync(
            maps.Map.Objects.Values.OrderBy(entry => entry.Name, StringComparer.Ordinal)
                .Select(entry => entry.ResourceJson)
                .ToAsyncEnumerable())));
        endpoints.MapGet("/api/objects/{name}", context => ReadAsync(context, maps, () =>
            maps.Map.Objects.TryGetValue(context.ObjectName(), out var entry)
                ? context.AnswerAsync(ApiJson.Read<MediaObject>(entry.ResourceJson))
                : context.FailAsync(StatusCodes.Status404NotFound, ApiException.NoSuchObject(context.ObjectName()).Message)));
        endpoints.MapMethods(
            "/api/objects/{**rest}",
            ["POST", "PUT", "PATCH", "DELETE"],
            context => PassAsync(context, maps.Map.Cluster.ChangesUrl, NoOperator, CannotChange));
        endpoints.Map("/api/uploads/{**rest}", context => PassAsync(
            context,
            maps.Map.Cluster.UploadsUrl,
            "The pod that takes uploads does not answer.",
            "This cluster takes no uploads here. On Kubernetes, set spec.api.uploads."));
    }

    /// <summary>Has the operator create the objects that this node has read from the bucket.</summary>
    public static async Task<RestoreReport> RestoreAsync(
        HttpContext context, string server, IReadOnlyList<string> manifests, bool keepExisting)
    {
        var url = server.Length > 0
            ? $"{server}{Restoration.OperatorRoute}?{Restoration.KeepExistingParameter}={keepExisting}"
            : throw ApiException.Conflict(CannotChange);
        var (status, json) = await context.Service<Relay>().PostAsync(context, url, $"[{string.Join(',', manifests)}]")
            ?? throw new ApiException(StatusCodes.Status503ServiceUnavailable, NoOperator);
        return status == StatusCodes.Status200OK
            ? ApiJson.Read<RestoreReport>(json)
            : throw new ApiException(status, json.Length > 0 ? $"{JsonNode.Parse(json)!["error"]}" : NoOperator);
    }

    private static async Task ReadAsync(HttpContext context, MapHolder maps, Func<Task> fromMap)
    {
        if (maps.Map.Cluster.ChangesUrl is not { Length: > 0 } server || !await context.Service<Relay>().TryReadAsync(context, server))
        {
            await fromMap();
        }
    }

    private static Task PassAsync(HttpContext context, string server, string silence, string absence) => server.Length > 0
        ? context.Service<Relay>().PassAsync(context, server, silence)
        : context.FailAsync(StatusCodes.Status409Conflict, absence);
}
