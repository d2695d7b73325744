using Rondo.Api.Clusters;
using Rondo.Core.Network;
using Rondo.Core.Planning;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Protocol;
using Rondo.Simulation.Nodes;

namespace Rondo.Simulation.World;

/// <summary>The nodes of one run, and all that they share.</summary>
internal sealed class SimulatedCluster
{
    private readonly Dictionary<string, SimulatedNode> _nodes = [];
    private ulong _lastId;

    /// <param name="fallible">Whether messages take time and may be lost.</param>
    public SimulatedCluster(MediaClusterSpec spec, IReadOnlyList<Member> members, int seed, bool fallible, CancellationToken cancel)
    {
        Spec = spec;
        Random = new(seed);
        Time = new(cancel);
        Wire = new(Time, name => _nodes.GetValueOrDefault(name), fallible ? new(Random.Next()) : null);
        Links = new(Time, PlanOf(members));
        Disk = SettingsOf(spec.Storage.Disk, spec.Admission);
        Outside = new("viewers", this, ClusterMap.None);
    }

    public MediaClusterSpec Spec { get; }

    /// <summary>That of each storage node. The papers' disks and rounds are more than a spec can name.</summary>
    public DiskSettings Disk { get; set; }

    public Random Random { get; }

    public VirtualTime Time { get; }

    public Wire Wire { get; }

    public Links Links { get; }

    public Library Library { get; } = new();

    /// <summary>Where the viewers are. No partition cuts it off.</summary>
    public SimulatedNode Outside { get; }

    /// <summary>The latest process of each name, alive or not.</summary>
    public IReadOnlyDictionary<string, SimulatedNode> Nodes => _nodes;

    /// <summary>Each node on a host of its own, in one zone.</summary>
    public static List<Member> MembersOf(RolePlan plan) =>
    [
        .. new (IReadOnlyList<string> Names, Role Role)[]
        {
            (plan.Storage, Role.Storage),
            (plan.Interfaces, Role.Interface),
            (plan.Managers, Role.Manager),
        }
            .SelectMany(role => role.Names.Select(name => new Member { Name = name, Role = role.Role, Address = name, Host = name })),
    ];

    /// <summary>There is no device to measure, so what a spec leaves out is taken from the 7200 rpm disk.</summary>
    public static DiskSettings SettingsOf(DiskSpec disk, AdmissionSpec admission) =>
        disk.ToSettings(admission, disk.ToModel(new(RotatingDisk.Of7200Rpm.Bandwidth, RotatingDisk.Of7200Rpm.Iops))!);

    public NetworkPlan PlanOf(IEnumerable<Member> members) =>
        Spec.Network.ToPlan(
            members.Select(member => (member.Name, new Site(member.Host, member.Zone), new Cell(member.Row, member.Column))));

    public IEnumerable<T> Running<T>()
        where T : SimulatedNode => _nodes.Values.OfType<T>().Where(node => node.Alive);

    /// <summary>For a viewer, a reservation or a process. Never 0.</summary>
    public ulong NewId() => ++_lastId;

    /// <summary>Starts a node's process, on what an earlier one of that name left on its volume.</summary>
    public SimulatedNode Boot(Member member, ClusterMap? map = null)
    {
        var before = _nodes.GetValueOrDefault(member.Name);
        map ??= before?.Map ?? ClusterMap.None;
        var node = _nodes[member.Name] = member.Role switch
        {
            Role.Storage => new StorageNode(member.Name, this, map, (before as StorageNode)?.Volume ?? NewVolume()),
            Role.Interface => new OwnerNode(member.Name, this, map),
            _ => new ManagerNode(member.Name, this, map),
        };
        node.Begin();
        return node;
    }

    /// <summary>Ends a node for good, volume and all.</summary>
    public void Remove(string name)
    {
        if (_nodes.Remove(name, out var node))
        {
            node.Crash();
        }
    }

    /// <summary>A spec cannot name the papers' array, so its allocator is made for the disk that is really simulated.</summary>
    private Volume NewVolume() => new(Spec.Storage.Disk.Allocation == DiskAllocation.Random && Disk.Disk is RotatingDisk disk
        ? new(disk, Allocation.Random, seed: Random.Next())
        : Spec.Storage.Disk.ToAllocator(Random.Next()));
}
