using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Rondo.Library;
using Rondo.Sidecar.Access;
using Rondo.Sidecar.Admin;
using Rondo.Sidecar.Pages;

namespace Rondo.Sidecar.WebConsole;

/// <summary>The web console's part of the admin site. Its routes serve its own page, and may change with it.</summary>
internal static class ConsoleSite
{
    public static IServiceCollection AddWebConsole(this IServiceCollection services, Func<IServiceProvider, IConsoleHost> host) =>
        services
            .AddSingleton(host)
            .AddHttpForwarder()
            .AddSingleton<Relay>()
            .AddSingleton<SignedLinks>()
            .AddSingleton<LinkReader>()
            .AddSingleton<SignIn>();

    public static void MapWebConsole(this IEndpointRouteBuilder endpoints)
    {
        endpoints.MapGet("/", context => PageFiles.Console.ServeAsync(context, "index.html"));
        endpoints.MapGet("/console/{**path}", context => PageFiles.Console.ServeAsync(context, PathIn(context)));
        endpoints.MapGet("/player/{**path}", context => PageFiles.Player.ServeAsync(context, PathIn(context)));
        endpoints.MapGet("/api/console/library", AdminRequests.Guard(LibraryPage.ServeAsync));
        endpoints.MapGet("/api/console/titles", LibraryPage.ServeTitlesAsync);
        endpoints.MapGet("/api/console/objects/{name}", AdminRequests.Guard(LibraryPage.ServeOneAsync));
        endpoints.MapGet("/api/console/objects/{name}/chunks", ChunkWindow.ServeAsync);
        foreach (var root in new[] { "play", "vod", "embed" })
        {
            endpoints.MapMethods($"/{root}/{{**path}}", ["GET", "POST"], RelayAsync);
        }
    }

    private static string PathIn(HttpContext context) => (string?)context.GetRouteValue("path") ?? "";

    /// <summary>The player's requests go to the viewer port, so that one forwarded port is all that the console needs.</summary>
    private static Task RelayAsync(HttpContext context)
    {
        // The viewer port sees this request come from loopback, so it is told who really sent it.
        context.Request.Headers["X-Forwarded-For"] = context.Connection.RemoteIpAddress?.ToString();
        return context.Service<IConsoleHost>().Viewer is { } viewer
            ? context.Service<Relay>().PassAsync(context, viewer.GetLeftPart(UriPartial.Authority), "No interface node answers.")
            : context.FailAsync(StatusCodes.Status409Conflict, "Only an interface node can play.");
    }
}
