using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rondo.Api;
using Rondo.Library;
using Rondo.Sidecar.Pages;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Sidecar.Admin;

/// <summary>The routes of the admin port, on every node and in <c>rondo up</c>. It needs an <see cref="IAdminSource"/>.</summary>
internal static class AdminSite
{
    /// <param name="more">Adds the host's own routes, among them those for objects and uploads.</param>
    public static void UseAdminSite(this IApplicationBuilder app, Action<IEndpointRouteBuilder> more) =>
        app.Use(GuardAsync).UseRouting().UseEndpoints(endpoints =>
        {
            // Plain request delegates: binding parameters by reflection would slow every node's start.
            endpoints.MapGet("/healthz", context => context.Response.WriteAsync("ok\n"));
            endpoints.MapGet("/readyz", context => Source(context).Ready
                ? context.Response.WriteAsync("ok\n")
                : context.FailAsync(StatusCodes.Status503ServiceUnavailable, "Not ready."));
            endpoints.MapGet("/metrics", MetricsAsync);
            endpoints.MapPost("/api/objects/{name}/sign", AdminRequests.Guard(SignAsync));
            endpoints.MapPost("/api/restore", AdminRequests.Guard(RestoreRoute.ServeAsync));
            endpoints.MapGet("/api/cluster", ClusterAsync);
            endpoints.MapGet("/openapi.json", context => PageFiles.Console.ServeAsync(context, "openapi.json"));
            endpoints.MapRevocations();
            endpoints.MapRecordRelays();
            endpoints.MapSignIn();
            endpoints.MapWebConsole();
            more(endpoints);
        });

    private static IAdminSource Source(HttpContext context) => context.Service<IAdminSource>();

    /// <summary>The pages themselves hold no secret, and what is relayed to the viewer port is guarded there.</summary>
    private static async Task GuardAsync(HttpContext context, RequestDelegate next)
    {
        var source = Source(context);
        if (!context.Request.Path.StartsWithSegments("/api"))
        {
            await next(context);
        }
        else if (await ApiGate.AdmitAsync(context, ApiPolicy.Of(source.Map.Cluster, source.Spec.Api?.SignIn)))
        {
            await (CatalogRoute.Takes(context.Request) ? AdminRequests.Guard(CatalogRoute.ServeAsync) : next)(context);
            RecordRelays.NoteChange(context, source);
        }
    }

    private static Task SignAsync(HttpContext context) => context.Service<SignedLinks>().ServeAsync(context);

    private static Task MetricsAsync(HttpContext context)
    {
        context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        return Source(context).WriteMetricsAsync(context.Response.Body, context.RequestAborted);
    }

    private static async Task ClusterAsync(HttpContext context)
    {
        var cluster = await Source(context).ClusterAsync(context.RequestAborted);
        var (caller, name) = context.IdentityOf();
        var mayChange = caller >= Caller.Writer;
        var spec = mayChange ? cluster.Spec : cluster.Spec with { Webhook = cluster.Spec.Webhook?.WithHostOnly() };
        await context.AnswerAsync(ApiJson.Write(cluster with { Spec = spec, MayChange = mayChange, Caller = name }));
    }
}
