using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Rondo.Cli;

/// <summary>The web server of a cluster's pod that is not a node.</summary>
internal static class PodServer
{
    public static WebApplication Build(int port)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.ListenAnyIP(port));
        builder.Services.AddRoutingCore().AddLogging(logs => logs.AddJsonConsole().SetMinimumLevel(LogLevel.Warning));
        var app = builder.Build();
        app.MapGet("/healthz", context => context.Response.WriteAsync("ok\n"));
        return app;
    }
}
