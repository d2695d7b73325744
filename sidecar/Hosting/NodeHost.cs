using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Admin;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Sidecar.Hosting;

/// <summary>Puts one node together: its listeners, the services that every role has, and its role.</summary>
internal static class NodeHost
{
    public static WebApplication Build(NodeOptions options, IRoleModule role)
    {
        var credentials = new CredentialFolder(options.CredentialsDirectory, TimeProvider.System);
        var maps = new MapHolder();
        Directory.CreateDirectory(options.DataDirectory);
        MapStore.Load(options.DataDirectory, maps);

        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore()
            .UseSockets(sockets => sockets.CreateBoundListenSocket = endpoint => Listeners.Bind(endpoint, options))
            .ConfigureKestrel(kestrel => Listeners.Open(kestrel, options, credentials));
        AddLogs(builder.Logging, options.LogFormat);

        var registry = Metrics.NewCustomRegistry();
        DotNetStats.Register(registry);
        builder.Services
            .AddSingleton(options)
            .AddSingleton(TimeProvider.System)
            .AddSingleton(registry)
            .AddSingleton<IMetricFactory>(Metrics.WithCustomRegistry(registry))
            .AddSingleton<INodeChannels>(_ => new NodeChannels(credentials.Current))
            .AddSingleton(maps)
            .AddSingleton(services => new MapStore(options.DataDirectory, maps, services.GetRequiredService<ILogger<MapStore>>()))
            .AddSingleton<NodeService>()
            .AddSingleton<IAdminSource, NodeAdminSource>()
            .AddWebConsole(_ => new NodeConsoleHost(options, maps))
            .AddGrpc(grpc => grpc.MaxReceiveMessageSize = ChunkTransfer.LargestChunkBytes);
        role.AddServices(builder.Services, options);

        var app = builder.Build();
        Route(app, options, role);
        app.Lifetime.ApplicationStarted.Register(() => app.Logger.NodeStarted(options.Name, options.Role, maps.Map.Number));
        return app;
    }

    /// <summary>By port and nothing else, so that no request can reach another port's routes.</summary>
    private static void Route(WebApplication app, NodeOptions options, IRoleModule role)
    {
        if (role.Viewer(app.Services) is { } viewer)
        {
            app.Use(next => context => context.Connection.LocalPort == options.ViewerPort ? viewer(context) : next(context));
        }

        app.MapWhen(context => context.Connection.LocalPort == options.NodePort, node =>
            node.Use(LiftBodyLimit).UseRouting().UseEndpoints(endpoints =>
            {
                endpoints.MapGrpcService<NodeService>();
                role.MapGrpc(endpoints);
            }));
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
        const string timestamp = "yyyy-MM-ddTHH:mm:ss.fffZ";
        logging.AddFilter("Microsoft", LogLevel.Warning).AddFilter("Grpc", LogLevel.Warning);
        _ = format == LogFormat.Json
            ? logging.AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = (timestamp, true))
            : logging.AddSimpleConsole(text =>
                (text.TimestampFormat, text.UseUtcTimestamp, text.SingleLine) = (timestamp + " ", true, true));
    }
}
