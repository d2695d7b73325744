using Google.Protobuf;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Maps;
using Rondo.Control.Objects;
using Rondo.Core.Planning;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Titles;
using Rondo.Nodes;
using Rondo.Nodes.Manager;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage;
using Rondo.Protocol;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Simulation;

/// <summary>A title, and what its object says of it.</summary>
internal sealed record StoredObject(Title Title, ObjectLayoutSpec? Layout = null, double OnTimeFraction = 1);

/// <summary>An object that plays parts of others.</summary>
internal sealed record ComposedObject(string Name, RopeSpec Rope, double OnTimeFraction = 1);

/// <summary>A cluster in good health with its objects in place.</summary>
internal sealed record Scenario(MediaClusterSpec Spec, IReadOnlyList<StoredObject> Objects)
{
    /// <summary>Seals stream tokens. A simulated cluster has nothing to hide.</summary>
    public static readonly ReadOnlyMemory<byte> StreamKey = "simulated"u8.ToArray();

    private static readonly TimeSpan StartStep = TimeSpan.FromSeconds(1);

    public IReadOnlyList<ComposedObject> Ropes { get; init; } = [];

    /// <summary>Changes what the spec makes of the storage nodes' disks.</summary>
    public Func<DiskSettings, DiskSettings> TuneDisk { get; init; } = settings => settings;

    /// <summary>Gives a machine its hardware, before it boots. Left out, each undeclared disk is one of 7200 rpm.</summary>
    public Action<SimulatedMachine>? Equip { get; init; }

    public Func<Role, NodeLimits> LimitsOf { get; init; } = NodeLimits.For;

    public IReadOnlyList<string> Names => [.. Objects.Select(stored => stored.Title.Id.Name), .. Ropes.Select(rope => rope.Name)];

    /// <summary>Picks any object, each as likely as the next.</summary>
    public Func<int, Random, string> AnyObject()
    {
        var names = Names;
        return (_, random) => names[random.Next(names.Count)];
    }

    /// <summary>How many viewers the storage nodes could feed if their time were pooled and all of it used.</summary>
    public double DiskBound()
    {
        var disk = TuneDisk(SimulatedDisk.SettingsOf(Spec.Storage.Disk, Spec.Admission)).Disk;
        return Spec.Storage.Replicas / Objects.Average(stored => DiskShareOf(stored.Title, disk));
    }

    public Crowd Play(Audience audience, int seed, CancellationToken cancel = default) => new Crowd(Start(seed, cancel), audience).Run();

    public List<Member> Members() => new MeshCells().Assign(
        SimulatedCluster.MembersOf(RolePlan.For(Spec.Storage.Replicas, Spec.Interface.Replicas, Spec.Manager.Replicas)), Spec.Network);

    /// <summary>The map that control would push, with every object placed.</summary>
    /// <exception cref="SimulationException">An object does not fit the cluster.</exception>
    public ClusterMap Map(List<Member> members)
    {
        StorageSite[] sites =
            [.. members.Where(member => member.Role == Role.Storage).Select(member => new StorageSite(member.Name, member.Host))];
        return ClusterMap.None.Apply(new()
        {
            Number = 1,
            Cluster = new() { SpecJson = ApiJson.Write(Spec), Members = { members }, StreamKey = ByteString.CopyFrom(StreamKey.Span) },
            Objects = { Objects.Select((stored, ordinal) => EntryOf(stored, sites, ordinal)), Ropes.Select(EntryOf) },
        });
    }

    /// <summary>Stores the objects, and runs until the cluster can admit viewers.</summary>
    public SimulatedCluster Start(int seed, CancellationToken cancel = default)
    {
        var members = Members();
        var map = Map(members);
        var cluster = new SimulatedCluster(Spec, members, seed, noisy: false, cancel) { LimitsOf = LimitsOf };
        foreach (var machine in members.Select(cluster.MachineOf))
        {
            machine.Volume.Map = map;
            if (machine.Role == Role.Storage)
            {
                machine.TuneDisk = TuneDisk;
            }

            var disk = machine.Role == Role.Storage ? Spec.Storage.Disk : Spec.Cache.Disk;
            machine.Device = disk.IsUndeclared() ? new HardDisks(count: 1, cacheBytes: 0, new(seed)) : null;
            Equip?.Invoke(machine);
        }

        foreach (var title in Objects.Select(stored => stored.Title))
        {
            var label = map.Objects[title.Id.Name].Current;
            var record = title.ToRecord();
            foreach (var node in label.Placement.Nodes)
            {
                cluster.Machines[node].Volume.Store(node, label, title, record);
            }
        }

        members.ForEach(cluster.Boot);
        while (!IsUp(cluster))
        {
            cluster.Time.Run(cluster.Time.Now + StartStep);
        }

        return cluster;
    }

    private static bool IsUp(SimulatedCluster cluster) =>
        cluster.Running<ClusterNode>().All(node => node.Ready)
        && cluster.Running<ManagerNode>().Any(manager => manager.Leader is { Informed: true })
        && cluster.Running<StorageNode>().All(node => node.Store.Folder.All().All(pack => pack.Layout is not null));

    /// <summary>The share of one disk's time that a viewer of the title's largest tracks takes.</summary>
    private static double DiskShareOf(Title title, DiskModel disk)
    {
        var kinds = title.Strands.Where(strand => strand.Kind != StrandKind.Text).GroupBy(strand => strand.Kind);
        return kinds.Sum(kind => kind.Max(strand => strand.Chunks.Sum(chunk => disk.Cost(chunk.Length)))) / title.Duration.TotalSeconds;
    }

    private static ObjectEntry EntryOf(ComposedObject rope) => new()
    {
        Name = rope.Name,
        ResourceJson = ApiJson.Write(new { Spec = new { rope.Rope } }),
        OnTimeFraction = rope.OnTimeFraction,
    };

    private ObjectEntry EntryOf(StoredObject stored, StorageSite[] sites, int ordinal)
    {
        var id = stored.Title.Id;
        var layout = DesiredState.LayoutOf(stored.Layout, Spec.Layout);
        if (DesiredState.Shortfall(layout, sites.Length) is { } shortfall)
        {
            throw new SimulationException($"{id.Name}: {shortfall}");
        }

        return new()
        {
            Name = id.Name,
            Current = new() { Id = id.ToRecord(), Placement = Placer.Place(sites, layout, ordinal).ToRecord() },
            OnTimeFraction = stored.OnTimeFraction,
        };
    }
}
