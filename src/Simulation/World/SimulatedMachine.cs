using Microsoft.Extensions.Logging.Abstractions;
using Rondo.Core.Admission;
using Rondo.Core.Planning;
using Rondo.Core.Scheduling;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Manager;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage;
using Rondo.Protocol;

namespace Rondo.Simulation.World;

/// <summary>The hardware under one node, which outlives its processes. It hosts the production node, as the sidecar does.</summary>
internal sealed class SimulatedMachine(Member member, Wire wire, MachineClock clock, SimulatedBucket bucket)
{
    private const int SeedNodes = 3;

    public string Name => member.Name;

    public Role Role => member.Role;

    public MachineClock Clock => clock;

    public SimulatedVolume Volume { get; } = new();

    /// <summary>The way out to viewers, which answers one request at a time.</summary>
    public Pipe ViewerPort { get; } = new();

    /// <summary>The hardware that an undeclared disk turns out to be; null for one that is just as the node rates it.</summary>
    public SimulatedDevice? Device { get; set; }

    /// <summary>The same on machines that share a <see cref="Device"/>.</summary>
    public string DeviceName { get; set; } = member.Name;

    /// <summary>Stands in for the system's counts. Computing takes no virtual time, whatever they say.</summary>
    public Func<ProcessorReading?> ReadProcessor { get; set; } = () => null;

    /// <summary>How many times slower than its model the disk really is.</summary>
    public double DiskSlowness { get; set; } = 1;

    /// <summary>Until then the disk finishes nothing that it is given, though the process lives.</summary>
    public TimeSpan DiskHungUntil { get; set; }

    /// <summary>Changes what the spec makes of the disk. The papers' disks and rounds are more than a spec can name.</summary>
    public Func<DiskSettings, DiskSettings> TuneDisk { get; set; } = settings => settings;

    /// <summary>The latest process, alive or not. These three are null until the first boot.</summary>
    public SimulatedProcess Process { get; private set; } = null!;

    public ClusterNode Node { get; private set; } = null!;

    public SimulatedDisk Disk { get; private set; } = null!;

    /// <summary>Starts a process on whatever the volume holds.</summary>
    public void Boot(NodeLimits limits, Random random)
    {
        Process = new(Name, wire.Time);
        Disk = new(wire.Time, this, Process);
        Volume.Chunks = Process.Chunks;
        var context = new NodeContext
        {
            Name = Name,
            Loop = Process.Loop,
            Clock = new(clock),
            Random = random,
            Channels = wire.ChannelsOf(Process),
            Workers = Process,
            Buffers = Process.Chunks,
            MapStore = Volume,
            Metrics = Prometheus.Metrics.WithCustomRegistry(Prometheus.Metrics.NewCustomRegistry()),
            Log = NullLogger.Instance,
            Limits = limits,
            ReadProcessor = () => ReadProcessor(),
            Seeds = new(RolePlan.For(SeedNodes, 0, 0).Storage, Scenario.StreamKey.ToArray),
        };
        var ownBucket = bucket.For(Process);
        Node = Role switch
        {
            Role.Storage => new StorageNode(context, Disk, (_, _) => ownBucket),
            Role.Interface => new InterfaceNode(context, Disk),
            _ => new ManagerNode(context),
        };
        Node.Bind(Process.Handlers);

        // Nodes are out of step with each other, as real ones are.
        wire.Time.After(Timeouts.HeartbeatPeriod * random.NextDouble(), Node.Start);
    }
}
