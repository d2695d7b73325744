using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Library;
using Rondo.Sidecar.Admin;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Cli.Up.WebConsole;

/// <summary>The routes with which the console starts simulated viewers, reads their totals and stops them.</summary>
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
        var passes = context.Service<SignedLinks>();
        var urls = context.Service<IAdminSource>().Catalog()
            .Where(item => item.Phase is ObjectPhase.Ready or ObjectPhase.Degraded)
            .Select(item => item.Name)
            .Order(StringComparer.Ordinal)
            .Take(MaxTitles)
            .Select(name => new Uri(host.Viewer!, $"/play/{name}/master.m3u8?{passes.QueryFor(name)}"))
            .ToArray();
        if (urls.Length == 0)
        {
            return context.FailAsync(StatusCodes.Status409Conflict, "No title is ready to be watched yet.");
        }

        var added = context.Service<ConsoleCrowds>().TryAdd(urls, viewers);
        if (!added)
        {
            return context.FailAsync(
                StatusCodes.Status409Conflict, $"The console runs at most {ConsoleCrowds.MaxViewers} viewers. For more, use rondo load.");
        }

        return SummariseAsync(context);
    }
}
