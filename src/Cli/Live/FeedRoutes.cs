using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core.Features;
using Rondo.Control.Live;
using Rondo.Library;

namespace Rondo.Cli.Live;

/// <summary>Takes MPEG-TS as the body of one long request.</summary>
internal static class FeedRoutes
{
    public static void MapFeeds(this IEndpointRouteBuilder endpoints, Receiver receiver, CancellationToken stopping) =>
        endpoints.MapMethods("/live/{name}/{key}", ["POST", "PUT"], async context =>
        {
            context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
            context.Features.GetRequiredFeature<IHttpMinRequestBodyDataRateFeature>().MinDataRate = null;

            // ffmpeg hangs up as soon as it has sent its last byte, so the request's end must not stop the recording.
            await using var feed = new FeedStream(context.Request.Body.ReadAsync);
            var refusal = await receiver.TakeAsync(context.ObjectName(), (string)context.GetRouteValue("key")!, () => feed, stopping);
            if (refusal is null)
            {
                context.Response.StatusCode = StatusCodes.Status204NoContent;
                return;
            }

            // Otherwise the server would read on, and the sender would take that for success.
            context.Response.Headers.Connection = "close";
            await context.FailAsync((int)refusal.Status, refusal.Message);
        });
}
