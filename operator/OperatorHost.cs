using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Operator.Clusters;
using Rondo.Operator.Objects;
using Rondo.Operator.Publishing;
using Rondo.Operator.Runtime;

namespace Rondo.Operator;

/// <summary>Puts the operator together: its admin port, and the controllers, which run only on the leader.</summary>
internal static class OperatorHost
{
    private const int ClusterWorkers = 4;
    private const int ObjectWorkers = 8;
    private const int MaxRequestBytes = 1 << 20;

    public static async Task<int> RunAsync(OperatorOptions options)
    {
        var registry = Metrics.NewCustomRegistry();
        DotNetStats.Register(registry);
        await using var app = AdminServer(options, registry);
        var time = TimeProvider.System;
        var logs = app.Services.GetRequiredService<ILoggerFactory>();
        var log = logs.CreateLogger("Rondo.Operator");
        var factory = Metrics.WithCustomRegistry(registry);
        var metrics = new RuntimeMetrics(factory);
        using var kubernetes = new Kubernetes(KubernetesClientConfiguration.BuildDefaultConfig());
        var client = new KubeClient(kubernetes.HttpClient, kubernetes.BaseUri, kubernetes.Credentials, metrics);
        var context = new OperatorContext(options, client, new(client, time, metrics, log), new(client, time, log), time, logs);
        using var api = new ClusterApi(client, options);
        api.Map(app);
        await app.StartAsync();

        var leadership = new Leadership(
            kubernetes, new(options.OwnNamespace, options.Lease), Environment.MachineName, metrics, log);
        var stopped = await leadership.LeadAsync(ControlAsync, app.Lifetime.ApplicationStopping);
        await app.StopAsync();
        return stopped ? 0 : 1;

        async Task ControlAsync(CancellationToken cancel)
        {
            var sessions = new Sessions(context, cancel);
            var clusters = new ClusterController(context, sessions, new(factory));
            var objects = new ObjectController(context, sessions);
            context.Caches.PartChanged += cluster => context.ClusterQueue.Add(cluster);

            var clusterLoop = new ControllerLoop<MediaCluster>(
                client, context.Caches.Of<MediaCluster>(), context.ClusterQueue, clusters, time, metrics, log);
            var objectLoop = new ControllerLoop<MediaObject>(
                client, context.Caches.Of<MediaObject>(), context.ObjectQueue, objects, time, metrics, log);

            // None of these tasks ends by itself, so the first that does ends the process. The loops start before the informers.
            var ended = await Task.WhenAny(
            [
                clusterLoop.RunAsync(ClusterWorkers, cancel),
                objectLoop.RunAsync(ObjectWorkers, cancel),
                context.Events.RunAsync(cancel),
                sessions.Broken,
                .. context.Caches.Run(options.Namespaces, cancel),
            ]);
            await ended;
        }
    }

    private static WebApplication AdminServer(OperatorOptions options, CollectorRegistry registry)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = MaxRequestBytes;
            kestrel.ListenAnyIP(options.AdminPort);
        });
        builder.Services.AddRoutingCore();
        builder.Logging.AddFilter("Microsoft", LogLevel.Warning);
        if (options.JsonLogs)
        {
            builder.Logging.AddJsonConsole(json =>
            {
                json.UseUtcTimestamp = true;
                json.TimestampFormat = "O";
            });
        }
        else
        {
            builder.Logging.AddSimpleConsole(console => console.SingleLine = true);
        }

        var app = builder.Build();
        app.MapMetrics(registry: registry);
        app.MapGet("/healthz", () => "ok");
        return app;
    }
}
