using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Sidecar.Admin;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Cli.Up.WebConsole;

/// <summary>Lets the console add viewers, watch them and send them away.</summary>
internal static class CrowdRoutes
{
    private const string Route = "/api/console/crowd";
    private const int MaxTitles = 20;

    public static void MapCrowd(this IEndpointRouteBuilder endpoints)
    {
        endpoints.MapGet(Route, SummariseAsync);
        endpoints.MapPost(Route, AddAsync);
        endpoints.MapDelete(Route, async context =>
        {
            await context.Service<ConsoleCrowds>().StopAsync();
            await SummariseAsync(context);
        });
    }

    private static Task SummariseAsync(HttpContext context) =>
        context.AnswerAsync(ApiJson.Write(context.Service<ConsoleCrowds>().Summary()));

    private static Task AddAsync(HttpContext context)
    {
        if (context.Number("viewers", 0, ConsoleCrowds.MaxViewers) is not (> 0 and var viewers))
        {
            return context.FailAsync(
                StatusCodes.Status400BadRequest, $"viewers must be a number from 1 to {ConsoleCrowds.MaxViewers}.");
        }

        var host = context.Service<IConsoleHost>();
        var passes = context.Service<PlaybackPasses>();
        var urls = host.Phases().Where(item => item.Phase is ObjectPhase.Ready or ObjectPhase.Degraded)
            .Select(item => item.Name).Order(StringComparer.Ordinal).Take(MaxTitles)
            .Select(name => new Uri(host.Viewer!, $"/play/{name}/master.m3u8?{passes.QueryFor(name)}")).ToArray();
        return urls.Length == 0 ? context.FailAsync(StatusCodes.Status409Conflict, "No title is ready to be watched yet.")
            : context.Service<ConsoleCrowds>().TryAdd(urls, viewers) ? SummariseAsync(context)
            : context.FailAsync(
                StatusCodes.Status409Conflict, $"The console runs at most {ConsoleCrowds.MaxViewers} viewers. For more, use rondo load.");
    }
}
