using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rondo.Cli.Records;
using Rondo.Cli.Up.Objects;
using Rondo.Cli.Up.WebConsole;
using Rondo.Library;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Admin;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Cli.Up;

/// <summary>The admin port of <c>rondo up</c>: the site that every node has, and the routes that change objects and take uploads.</summary>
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
            if (settings.AdminListen is { } address)
            {
                kestrel.Listen(address, listen => listen.UseCertificate(settings.Certificate));
            }
        });
        if (settings.AdminListen?.Port == settings.Port + 1)
        {
            builder.WebHost.UseSockets(sockets => sockets.CreateBoundListenSocket = PublicListener.BindShared);
        }

        builder.Services
            .AddRoutingCore()
            .AddLogging()
            .AddSingleton<IHostLifetime, CommandLifetime>()
            .AddSingleton(TimeProvider.System)
            .AddSingleton<INodeChannels>(control.Channels)
            .AddWebConsole(_ => new LocalConsoleHost(control, settings))
            .AddSingleton<ConsoleCrowds>()
            .AddSingleton<IAdminSource>(_ => new LocalAdminSource(control));

        var app = builder.Build();
        app.UseAdminSite(endpoints =>
        {
            endpoints.MapObjects(_ => Task.FromResult<IObjectStore?>(new LocalObjects(control)));
            new UploadRoutes(control.Uploads).Map(endpoints);
            new RecordRoutes(control.Records, () => control.StreamKey).Map(endpoints);
            endpoints.MapCrowd();
        });
        return app;
    }
}
