using Grpc.AspNetCore.Server.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Admin;
using Rondo.Sidecar.Viewers;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Sidecar.Hosting;

/// <summary>Puts one node behind Kestrel: gRPC on the node port, the admin site, and on an interface node the viewers' site.</summary>
internal static class NodeHost
{
    private const int MaxViewerConnections = 20_000;
    private const string TimestampFormat = "yyyy-MM-ddTHH:mm:ss.fffZ";

    public static WebApplication Build(NodeOptions options)
    {
        var credentials = new CredentialFolder(options.CredentialsDirectory, TimeProvider.System);
        Directory.CreateDirectory(options.DataDirectory);

        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore()
            .UseSockets(sockets => sockets.CreateBoundListenSocket = endpoint => Listeners.Bind(endpoint, options))
            .ConfigureKestrel(kestrel => Listeners.Open(kestrel, options, credentials));
        AddLogs(builder.Logging, options.LogFormat);
        TuneForRole(builder.Services, options.Role);

        var registry = Metrics.NewCustomRegistry();
        DotNetStats.Register(registry);
        builder.Services
            .AddSingleton(options)
            .AddSingleton(TimeProvider.System)
            .AddSingleton(registry)
            .AddSingleton<INodeChannels>(_ => new NodeChannels(credentials.Current))
            .AddSingleton(NodeFactory.CreateDisk)
            .AddSingleton(NodeFactory.Create)
            .AddHostedService<NodeLifetime>()
            .AddSingleton<GrpcAdapter>()
            .AddSingleton<IServiceMethodProvider<GrpcAdapter>>(services => services.GetRequiredService<GrpcAdapter>())
            .AddSingleton<IAdminSource, NodeAdminSource>()
            .AddWebConsole(services => new NodeConsoleHost(options, services.GetRequiredService<ClusterNode>().Context.Maps))
            .AddGrpc(grpc => grpc.MaxReceiveMessageSize = ChunkTransfer.LargestChunkBytes);

        var app = builder.Build();
        Route(app, options);
        return app;
    }

    private static void TuneForRole(IServiceCollection services, Role role)
    {
        if (role == Role.Storage)
        {
            services.AddSingleton<IMemoryPoolFactory<byte>, LargeBlocks>();
            services.Configure<SocketTransportOptions>(sockets => sockets.WaitForDataBeforeAllocatingBuffer = false);
        }
        else if (role == Role.Interface)
        {
            services.Configure<KestrelServerOptions>(kestrel => kestrel.Limits.MaxConcurrentConnections = MaxViewerConnections);
        }
    }

    /// <summary>By port and nothing else, so that no request can reach another port's routes.</summary>
    private static void Route(WebApplication app, NodeOptions options)
    {
        if (app.Services.GetRequiredService<ClusterNode>() is InterfaceNode node)
        {
            var viewers = new ViewerSite(node);
            app.Use(next => context => context.Connection.LocalPort == options.ViewerPort ? viewers.HandleAsync(context) : next(context));
        }

        app.MapWhen(
            context => context.Connection.LocalPort == options.NodePort,
            grpc => grpc.Use(LiftBodyLimit).UseRouting().UseEndpoints(endpoints => endpoints.MapGrpcService<GrpcAdapter>()));
        app.MapWhen(context => context.Connection.LocalPort == options.AdminPort, admin => admin.UseAdminSite());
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
