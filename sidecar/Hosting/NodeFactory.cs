using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Manager;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Buckets;
using Rondo.Sidecar.Disks;

namespace Rondo.Sidecar.Hosting;

/// <summary>Builds a node on the real clock, threads, files and network.</summary>
internal static class NodeFactory
{
    /// <summary>EX_SOFTWARE in sysexits.h.</summary>
    private const int InternalErrorExitCode = 70;

    public static ClusterNode Create(IServiceProvider services)
    {
        var options = services.GetRequiredService<NodeOptions>();
        var context = new NodeContext
        {
            Name = options.Name,
            Loop = new(RunOnThreadPool, Crash),
            Clock = new(TimeProvider.System),
            Random = new(),
            Channels = services.GetRequiredService<INodeChannels>(),
            Workers = new Workers(),
            Buffers = BufferPool.Shared,
            MapStore = new MapFile(options.DataDirectory),
            RevocationStore = new RevocationFile(options.DataDirectory, TimeProvider.System),
            Metrics = Metrics.WithCustomRegistry(services.GetRequiredService<CollectorRegistry>()),
            Log = services.GetRequiredService<ILogger<ClusterNode>>(),
            Limits = NodeLimits.For(options.Role).Within(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes),
            ReadProcessor = new ProcessorMeter().Read,
            Traces = services.GetRequiredService<TraceExport>().Source,
            ProcessId = Environment.ProcessId,
            Seeds = options.Seeds.Count > 0 ? new(options.Seeds, () => ReadStreamKey(options)) : null,
        };
        return options.Role switch
        {
            Role.Storage => new StorageNode(context, services.GetRequiredService<FileDisk>(), (place, login) => new S3Bucket(place, login)),
            Role.Interface => new InterfaceNode(context, services.GetRequiredService<FileDisk>()),
            _ => new ManagerNode(context),
        };
    }

    public static FileDisk CreateDisk(IServiceProvider services)
    {
        var options = services.GetRequiredService<NodeOptions>();
        return new(options, options.Role == Role.Storage ? "storage" : "cache", services.GetRequiredService<ILogger<FileDisk>>());
    }

    /// <summary>A mounted Secret may get the file only after the pod has started.</summary>
    private static byte[] ReadStreamKey(NodeOptions options)
    {
        try
        {
            return File.ReadAllBytes(Path.Combine(options.CredentialsDirectory, PeerSettings.StreamKeyFile));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    private static void RunOnThreadPool(Action work) => ThreadPool.UnsafeQueueUserWorkItem(static run => run(), work, preferLocal: false);

    /// <summary>
    /// The other nodes cope with one that dies, but not with one whose state is wrong. The logger would not write in time.
    /// </summary>
    private static void Crash(Exception error)
    {
        Console.Error.WriteLine($"The node has met a fault of its own, and ends: {error}");
        Environment.Exit(InternalErrorExitCode);
    }

    /// <summary>On the thread pool, a rush of starts on long titles would hold up the heartbeats and the chunks behind it.</summary>
    private sealed class Workers : IWorkers
    {
        /// <summary>At least two, since saving the map waits for the disk.</summary>
        private static readonly BlockingThreads Threads = new("rondo-work", Math.Max(2, Environment.ProcessorCount));

        public Task<T> RunAsync<T>(Func<T> work) => Threads.RunAsync(_ => work());
    }
}
