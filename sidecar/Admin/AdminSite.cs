using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rondo.Api;
using Rondo.Publishing;
using Rondo.Sidecar.Pages;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Sidecar.Admin;

/// <summary>The routes of the admin port, on every node and in <c>rondo up</c>. It needs an <see cref="IAdminSource"/>.</summary>
internal static class AdminSite
{
    /// <param name="more">Adds the host's own routes.</param>
    public static void UseAdminSite(this IApplicationBuilder app, Action<IEndpointRouteBuilder> more) =>
        app.Use(GuardAsync).UseRouting().UseEndpoints(endpoints =>
        {
            // Plain request delegates: binding parameters by reflection would slow every node's start.
            endpoints.MapGet("/healthz", context => context.Response.WriteAsync("ok\n"));
            endpoints.MapGet("/readyz", context => Source(context).Ready
                ? context.Response.WriteAsync("ok\n")
                : context.FailAsync(StatusCodes.Status503ServiceUnavailable, "Not ready."));
            endpoints.MapGet("/metrics", MetricsAsync);
            endpoints.MapGet("/api/objects", ListAsync);
            endpoints.MapGet("/api/objects/{name}", ObjectAsync);
            endpoints.MapPost("/api/objects/{name}/sign", context => context.Service<SignedLinks>().ServeAsync(context));
            endpoints.MapGet("/api/cluster", ClusterAsync);
            endpoints.MapGet("/openapi.json", context => PageFiles.Console.ServeAsync(context, "openapi.json"));
            endpoints.MapWebConsole();
            more(endpoints);
        });

    private static IAdminSource Source(HttpContext context) => context.Service<IAdminSource>();

    /// <summary>The pages themselves hold no secret, and what is relayed to the viewer port is guarded there.</summary>
    private static async Task GuardAsync(HttpContext context, RequestDelegate next)
    {
        var path = context.Request.Path;
        var isGuarded = path.StartsWithSegments("/api") || (path.StartsWithSegments("/metrics") && !Source(context).MetricsAreOpen);
        if (!isGuarded || await ApiGate.AdmitAsync(context, Source(context).Policy))
        {
            await next(context);
        }
    }

    private static Task MetricsAsync(HttpContext context)
    {
        context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        return Source(context).WriteMetricsAsync(context.Response.Body, context.RequestAborted);
    }

    private static async Task ListAsync(HttpContext context)
    {
        await context.AnswerAsync("{\"items\":[");
        foreach (var (index, json) in Source(context).Objects().Index())
        {
            await context.Response.WriteAsync(index == 0 ? json : "," + json, context.RequestAborted);
        }

        await context.Response.WriteAsync("]}", context.RequestAborted);
    }

    private static Task ObjectAsync(HttpContext context)
    {
        var name = context.ObjectName();
        return Source(context).Object(name) is { } json
            ? context.AnswerAsync(json)
            : context.FailAsync(StatusCodes.Status404NotFound, $"There is no object named {name}.");
    }

    private static async Task ClusterAsync(HttpContext context) =>
        await context.AnswerAsync(ApiJson.Write(await Source(context).ClusterAsync(context.RequestAborted)));
}
