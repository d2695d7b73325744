using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rondo.Protocol.Transport;

namespace Rondo.Sidecar.Hosting;

/// <summary>Puts one node together: its listeners, the services that every role has, and its role.</summary>
internal static class NodeHost
{
    public static WebApplication Build(NodeOptions options, IRoleModule role)
    {
        var credentials = new NodeCredentials(CredentialFiles.Read(options.CredentialsDirectory));
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Listen(kestrel, options, () => credentials));
        builder.Logging.AddSimpleConsole(console => console.SingleLine = true).AddFilter("Microsoft", LogLevel.Warning).AddFilter("Grpc", LogLevel.Warning);

        var registry = Metrics.NewCustomRegistry();
        builder.Services
            .AddSingleton(options)
            .AddSingleton(TimeProvider.System)
            .AddSingleton<IMetricFactory>(Metrics.WithCustomRegistry(registry))
            .AddSingleton<INodeChannels>(_ => new NodeChannels(() => credentials))
            .AddSingleton<MapHolder>()
            .AddSingleton<NodeService>()
            .AddGrpc(grpc => grpc.MaxReceiveMessageSize = ChunkTransfer.LargestChunkBytes);
        role.AddServices(builder.Services, options);

        var app = builder.Build();
        if (role.Viewer(app.Services) is { } viewer)
        {
            app.Use(next => context => context.Connection.LocalPort == options.ViewerPort ? viewer(context) : next(context));
        }

        app.MapWhen(context => context.Connection.LocalPort == options.NodePort, node => node.UseRouting().UseEndpoints(endpoints =>
        {
            endpoints.MapGrpcService<NodeService>();
            role.MapGrpc(endpoints);
        }));
        app.MapWhen(context => context.Connection.LocalPort == options.AdminPort, admin => admin.UseRouting().UseEndpoints(endpoints =>
        {
            endpoints.MapMetrics(registry: registry);
            MapProbes(endpoints);
            role.MapAdmin(endpoints);
        }));
        return app;
    }

    private static void Listen(KestrelServerOptions kestrel, NodeOptions options, Func<NodeCredentials> credentials)
    {
        if (options.Role == Protocol.Role.Interface)
        {
            kestrel.Listen(new IPEndPoint(options.Bind, options.ViewerPort));
        }

        kestrel.Listen(new IPEndPoint(options.Bind, options.AdminPort));
        kestrel.Listen(new IPEndPoint(options.Bind, options.NodePort), listen =>
        {
            listen.Protocols = HttpProtocols.Http2;
            listen.UseHttps(new HttpsConnectionAdapterOptions
            {
                ServerCertificateSelector = (_, _) => credentials().Certificate,
                ClientCertificateMode = ClientCertificateMode.RequireCertificate,
                ClientCertificateValidation = (certificate, _, _) => credentials().Trusts(certificate),
            });
        });
    }

    private static void MapProbes(IEndpointRouteBuilder endpoints)
    {
        endpoints.MapGet("/healthz", () => "ok");
        endpoints.MapGet("/readyz", (NodeService node) => node.Ready ? Results.Text("ok") : Results.StatusCode(503));
    }
}
