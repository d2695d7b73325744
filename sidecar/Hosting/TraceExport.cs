using System.Diagnostics;
using OpenTelemetry;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using Tracer = Rondo.Nodes.Runtime.Tracer;

namespace Rondo.Sidecar.Hosting;

/// <summary>Sends a node's spans to a collector, if OpenTelemetry's own environment variables name one.</summary>
internal sealed class TraceExport : IDisposable
{
    private readonly TracerProvider? _provider;

    public TraceExport(NodeOptions options)
    {
        if (Environment.GetEnvironmentVariable("OTEL_EXPORTER_OTLP_ENDPOINT") is { Length: > 0 })
        {
            _provider = Start(options);
            Source = new(Tracer.SourceName);
        }
    }

    public ActivitySource? Source { get; }

    public void Dispose()
    {
        _provider?.Dispose();
        Source?.Dispose();
    }

    private static TracerProvider Start(NodeOptions options) => Sdk.CreateTracerProviderBuilder()
        .ConfigureResource(resource => resource.AddService($"rondo-{options.Role}".ToLowerInvariant(), serviceInstanceId: options.Name))
        .AddSource(Tracer.SourceName)
        .AddOtlpExporter()
        .Build();
}
