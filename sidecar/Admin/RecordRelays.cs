using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rondo.Library;

namespace Rondo.Sidecar.Admin;

/// <summary>The admin port's dealings with the server that keeps the records.</summary>
internal static class RecordRelays
{
    public static void MapRecordRelays(this IEndpointRouteBuilder endpoints)
    {
        endpoints.MapMethods("/api/views", ["GET", "DELETE"], PassAsync);
        endpoints.MapGet("/api/views/audience", PassAsync);
        endpoints.MapGet("/api/changes", PassAsync);
    }

    /// <summary>The query is left out, since that of an erasure names the viewer. So are the many requests that carry one upload.</summary>
    public static void NoteChange(HttpContext context, IAdminSource source)
    {
        var (request, response) = (context.Request, context.Response);
        if (ApiGate.OnlyReads(request) || request.Headers.ContainsKey("Upload-Offset"))
        {
            return;
        }

        var who = context.IdentityOf().Name;
        var target = response.Headers.ContentLocation;
        var change = new ChangeRecord(DateTime.UtcNow, who, request.Method, request.Path, response.StatusCode, target);
        source.Log(change);

        // The caller's next request must not wait for this.
        _ = RecordsClient.Of(source.Map.Cluster)?.AddAsync(change, CancellationToken.None);
    }

    private static Task PassAsync(HttpContext context)
    {
        var source = context.Service<IAdminSource>();
        if (RecordsClient.Of(source.Map.Cluster) is not { } records)
        {
            return context.FailAsync(StatusCodes.Status409Conflict, "This cluster keeps no records, since records.keepFor is 0s.");
        }

        // An earlier object of the same name was another video.
        var request = context.Request;
        if (!request.Query.ContainsKey("objectId") && source.IdOf(request.Query["object"].ToString()) is { } id)
        {
            request.QueryString = request.QueryString.Add("objectId", id);
        }

        request.Headers[RecordsClient.KeyHeader] = records.Key;
        return context.Service<Relay>().PassAsync(context, records.Url, RecordsClient.Silence);
    }
}
