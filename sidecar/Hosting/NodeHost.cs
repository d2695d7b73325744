using Grpc.AspNetCore.Server.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Access;
using Rondo.Sidecar.Admin;
using Rondo.Sidecar.Viewers;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Sidecar.Hosting;

/// <summary>Puts one node behind Kestrel: the node port, the admin site, and on an interface node the viewers' site.</summary>
internal static class NodeHost
{
    private const string TimestampFormat = "yyyy-MM-ddTHH:mm:ss.fffZ";

    public static WebApplication Build(NodeOptions options)
    {
        var credentials = new CredentialFolder(options.CredentialsDirectory, TimeProvider.System);
        Directory.CreateDirectory(options.DataDirectory);

        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore()
            .UseSockets(sockets => Listeners.Tune(sockets, options))
            .ConfigureKestrel(kestrel => Listeners.Open(kestrel, options, credentials));
        AddLogs(builder.Logging, options.LogFormat);

        var registry = Metrics.NewCustomRegistry();
        DotNetStats.Register(registry);
        builder.Services
            .AddSingleton(options)
            .AddSingleton(TimeProvider.System)
            .AddSingleton(registry)
            .AddSingleton<INodeChannels>(_ => new NodeChannels(credentials.Current))
            .AddSingleton<TraceExport>()
            .AddSingleton(NodeFactory.CreateDisk)
            .AddSingleton(NodeFactory.Create)
            .AddHostedService<NodeLifetime>()
            .AddSingleton<NodeMethods>()
            .AddSingleton<IServiceMethodProvider<NodeMethods>>(services => services.GetRequiredService<NodeMethods>())
            .AddSingleton<IAdminSource, NodeAdminSource>()
            .AddWebConsole(services => new NodeConsoleHost(options, services.GetRequiredService<ClusterNode>().Context.Maps))
            .AddGrpc(grpc => grpc.MaxReceiveMessageSize = ChunkTransfer.LargestChunkBytes);

        var app = builder.Build();
        Route(app, options);
        return app;
    }

    /// <summary>By port and nothing else, so that no request can reach another port's routes.</summary>
    private static void Route(WebApplication app, NodeOptions options)
    {
        if (app.Services.GetRequiredService<ClusterNode>() is InterfaceNode node)
        {
            var viewers = new ViewerSite(node, app.Services.GetRequiredService<LinkReader>());
            app.Use(next => context => options.IsViewerPort(context.Connection.LocalPort) ? viewers.HandleAsync(context) : next(context));
        }

        var maps = app.Services.GetRequiredService<ClusterNode>().Context.Maps;
        Serve(app, options.AdminPort, admin => admin.UseAdminSite(endpoints => endpoints.MapObjectRelays(maps)));
        Serve(app, options.NodePort, site => site
            .Use(app.Services.GetRequiredService<NodeMethods>().ServeChunksAsync)
            .Use(LiftBodyLimit)
            .UseRouting()
            .UseEndpoints(endpoints => endpoints.MapGrpcService<NodeMethods>()));
    }

    /// <summary>A site is built at its first request. That takes much of a node's start, and many a site never gets one.</summary>
    private static void Serve(IApplicationBuilder app, int port, Action<IApplicationBuilder> configure)
    {
        var site = new Lazy<RequestDelegate>(() =>
        {
            var branch = app.New();
            configure(branch);
            return branch.Build();
        });
        app.Use(next => context => context.Connection.LocalPort == port ? site.Value(context) : next(context));
    }

    /// <summary>Maps and long bookings outgrow the other ports' limit. gRPC's limit on a message bounds them instead.</summary>
    private static Task LiftBodyLimit(HttpContext context, RequestDelegate next)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        return next(context);
    }

    private static void AddLogs(ILoggingBuilder logging, LogFormat format)
    {
        logging.AddFilter("Microsoft", LogLevel.Warning).AddFilter("Grpc", LogLevel.Warning);

        // It would log each relayed address with its signature, and warn of each caller who hangs up.
        logging.AddFilter("Yarp", LogLevel.Error);
        if (format == LogFormat.Json)
        {
            logging.AddJsonConsole(json =>
            {
                json.TimestampFormat = TimestampFormat;
                json.UseUtcTimestamp = true;
            });
            return;
        }

        logging.AddSimpleConsole(text =>
        {
            text.TimestampFormat = TimestampFormat + " ";
            text.UseUtcTimestamp = true;
            text.SingleLine = true;
        });
    }
}
