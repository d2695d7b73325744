using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rondo.Api.Manifests;
using Rondo.Cli.Up.WebConsole;
using Rondo.Sidecar.Admin;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Cli.Up;

/// <summary>The admin port of <c>rondo up</c>: the site that every node has, and the routes that add and remove objects.</summary>
internal static class LocalAdminSite
{
    private const int MaxRequestBytes = 1 << 20;

    public static WebApplication Build(LocalControl control, UpSettings settings)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = MaxRequestBytes;
            kestrel.Listen(IPAddress.Loopback, settings.Port + 1);
        });
        builder.Services
            .AddRoutingCore()
            .AddSingleton<IHostLifetime, CommandLifetime>()
            .AddSingleton(TimeProvider.System)
            .AddWebConsole(_ => new LocalConsoleHost(control, settings))
            .AddSingleton<ConsoleCrowds>()
            .AddSingleton<IAdminSource>(_ => new LocalAdminSource(control, settings));

        var app = builder.Build();
        app.UseAdminSite(endpoints =>
        {
            endpoints.MapPost("/api/objects", context => AddAsync(context, control));
            endpoints.MapDelete("/api/objects/{name}", context => RemoveAsync(context, control));
            endpoints.MapCrowd();
        });
        return app;
    }

    private static async Task AddAsync(HttpContext context, LocalControl control)
    {
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        try
        {
            var manifest = ManifestReader.Read(body.ToArray(), "request");
            if (manifest is not { Objects: [var only], Clusters: [], Secrets: [] })
            {
                throw new ManifestException(["Send exactly one MediaObject."]);
            }

            var refusal = control.Add(only.Resource);
            if (refusal is not null)
            {
                await context.FailAsync(StatusCodes.Status409Conflict, refusal);
                return;
            }

            await context.AnswerAsync(Source(context).Object(only.Resource.Metadata.Name) ?? "{}", StatusCodes.Status202Accepted);
        }
        catch (ManifestException error)
        {
            await context.FailAsync(StatusCodes.Status400BadRequest, error.Message);
        }
    }

    private static Task RemoveAsync(HttpContext context, LocalControl control)
    {
        var name = context.ObjectName();
        if (!control.Store.Live.ContainsKey(name) && !control.Driver.IsUnclaimed(name))
        {
            return context.FailAsync(StatusCodes.Status404NotFound, $"There is no object named {name}.");
        }

        var refusal = control.Remove(name);
        return refusal is not null
            ? context.FailAsync(StatusCodes.Status409Conflict, refusal)
            : context.AnswerAsync("{}", StatusCodes.Status202Accepted);
    }

    private static IAdminSource Source(HttpContext context) => context.Service<IAdminSource>();

    /// <summary>Keeps the web host from handling Ctrl-C. The command handles it, because it must stop the nodes first.</summary>
    private sealed class CommandLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
