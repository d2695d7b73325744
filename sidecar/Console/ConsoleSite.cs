using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Rondo.Sidecar.Admin;

namespace Rondo.Sidecar.WebConsole;

/// <summary>The web console's part of the admin site. Its routes serve its own page, and may change with it.</summary>
internal static class ConsoleSite
{
    public static IServiceCollection AddWebConsole(this IServiceCollection services, Func<IServiceProvider, IConsoleHost> host) =>
        services.AddSingleton(host).AddSingleton<ViewerRelay>().AddSingleton<PlaybackPasses>();

    public static void MapWebConsole(this IEndpointRouteBuilder endpoints)
    {
        endpoints.MapGet("/", context => PageFiles.ServeAsync(context, "index.html"));
        endpoints.MapGet("/console/{**path}", context =>
            PageFiles.ServeAsync(context, (string?)context.GetRouteValue("path") ?? ""));
        endpoints.MapGet("/api/console/library", LibraryPage.ServeAsync);
        endpoints.MapGet("/api/console/objects/{name}/chunks", ChunkWindow.ServeAsync);
        endpoints.MapPost("/api/console/objects/{name}/pass", context => context.Service<PlaybackPasses>().ServeAsync(context));
        endpoints.MapMethods("/play/{**path}", ["GET", "POST"], context => context.Service<ViewerRelay>().ServeAsync(context));
    }
}
