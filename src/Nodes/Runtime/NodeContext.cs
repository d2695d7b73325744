using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Revoking;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Runtime;

/// <summary>All that a node is handed by its host, which is the sidecar or the simulator. A node reaches the world no other way.</summary>
internal sealed class NodeContext
{
    private ProcessorMetrics? _processorMetrics;

    public required string Name { get; init; }

    public required NodeLoop Loop { get; init; }

    public required NodeClock Clock { get; init; }

    public required Random Random { get; init; }

    public required INodeChannels Channels { get; init; }

    public required IWorkers Workers { get; init; }

    /// <summary>The pool from which the disk and the channels take the buffers that they hand to the node.</summary>
    public required IChunkPool Buffers { get; init; }

    public required IMapStore MapStore { get; init; }

    /// <summary>Null where they are kept only in memory.</summary>
    public IRevocationStore? RevocationStore { get; init; }

    public required IMetricFactory Metrics { get; init; }

    public required ILogger Log { get; init; }

    public required NodeLimits Limits { get; init; }

    public int ProcessId { get; init; }

    /// <summary>Null where only control can give the node its first map.</summary>
    public MapSeeds? Seeds { get; init; }

    /// <summary>Reads the system's counts of processor time; null where that is never short.</summary>
    public Func<ProcessorReading?> ReadProcessor { get; init; } = () => null;

    /// <summary>Null where nobody collects traces.</summary>
    public ActivitySource? Traces { get; init; }

    public Tracer Tracer => field ??= new(Traces, Clock);

    public ProcessorLedger Processor { get; } = new();

    public MapHolder Maps { get; } = new();

    public ClusterMap Map => Maps.Map;

    public MediaClusterSpec Spec => Maps.Spec;

    public TimeSpan Now => Clock.Now;

    /// <summary>For a viewer, a reservation or a process. Never 0, which stands for none.</summary>
    public ulong NewId() => (ulong)Random.NextInt64(1, long.MaxValue);

    /// <summary>Call this about once a second, with the <see cref="Work"/> a second that the node has promised.</summary>
    public void MeasureProcessor(double reservedWork)
    {
        if (ReadProcessor() is { } reading)
        {
            Processor.Record(reading, Now);
            _processorMetrics ??= new(Metrics);
            _processorMetrics.Show(Processor, reading, reservedWork);
        }
    }

    /// <summary>Runs an action on the loop now, and then once each period for as long as the node lives.</summary>
    public void Every(TimeSpan period, Action action, Priority priority = Priority.Normal) =>
        Loop.Start(RepeatAsync(period, action), priority);

    private Func<Task> RepeatAsync(TimeSpan period, Action action) => async () =>
    {
        while (true)
        {
            var next = Clock.DelayAsync(period);
            action();
            await next;
        }
    };
}

/// <summary>Runs long computations off the loop. They may read only what never changes.</summary>
internal interface IWorkers
{
    Task<T> RunAsync<T>(Func<T> work);
}

/// <summary>Keeps the cluster map through a restart, so that a node serves without control. The calls block.</summary>
internal interface IMapStore
{
    /// <summary><see cref="ClusterMap.None"/> when nothing is stored.</summary>
    ClusterMap Load();

    /// <param name="result">The map that the update led to.</param>
    /// <exception cref="IOException">The map could not be stored. The next call stores it whole.</exception>
    void Save(MapUpdate update, ClusterMap result);
}
