using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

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

    public static T Service<T>(this HttpContext context)
        where T : notnull => context.RequestServices.GetRequiredService<T>();

    public static string ObjectName(this HttpContext context) => (string)context.GetRouteValue("name")!;

    /// <summary>A whole number from the query; null when it is malformed or above the bound.</summary>
    public static int? Number(this HttpContext context, string name, int fallback, int most = int.MaxValue) =>
        (string?)context.Request.Query[name] is not { } text ? fallback
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) && value <= most ? value
        : null;
}
