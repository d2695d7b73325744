using Rondo.Api.Clusters;
using Rondo.Core.Planning;
using Rondo.Nodes;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Simulation.World;

/// <summary>The machines of one run, and all that they share.</summary>
internal sealed class SimulatedCluster
{
    /// <summary>A cheap quartz crystal is off by up to this share.</summary>
    private const double MaxDrift = 1e-4;

    private static readonly TimeSpan MaxUptime = TimeSpan.FromDays(100);

    private readonly Dictionary<string, SimulatedMachine> _machines = [];
    private readonly bool _noisy;

    /// <param name="members">Every node that the run may have, for the routes.</param>
    /// <param name="noisy">Whether messages take time and clocks drift.</param>
    public SimulatedCluster(MediaClusterSpec spec, IReadOnlyList<Member> members, int seed, bool noisy, CancellationToken cancel)
    {
        Spec = spec;
        Random = new(seed);
        Time = new(cancel);
        Bucket = new(Time);
        Uplink = spec.Network.Uplink is { } declared ? new(declared.Value) : null;
        _noisy = noisy;
        var links = new Links(Time, spec.Network.ToPlan(members.Sites()));
        Wire = new(Time, links, name => _machines.GetValueOrDefault(name)?.Process, noisy ? new(Random.Next()) : null);
    }

    /// <summary>Raised for each new process, before it runs.</summary>
    public event Action<SimulatedMachine>? Booted;

    /// <summary>As it was at the start.</summary>
    public MediaClusterSpec Spec { get; }

    public Random Random { get; }

    public VirtualTime Time { get; }

    public Wire Wire { get; }

    public SimulatedBucket Bucket { get; }

    /// <summary>What all viewers are behind; null for no limit.</summary>
    public ThinLink? Uplink { get; set; }

    public Func<Role, NodeLimits> LimitsOf { get; init; } = NodeLimits.For;

    public IReadOnlyDictionary<string, SimulatedMachine> Machines => _machines;

    /// <summary>Each node on a host of its own, in one zone.</summary>
    public static List<Member> MembersOf(RolePlan plan)
    {
        static IEnumerable<Member> Named(IEnumerable<string> names, Role role) =>
            names.Select(name => new Member { Name = name, Role = role, Address = name, Host = name });

        return [.. Named(plan.Storage, Role.Storage), .. Named(plan.Interfaces, Role.Interface), .. Named(plan.Managers, Role.Manager)];
    }

    public IEnumerable<SimulatedMachine> Running(Role role) =>
        _machines.Values.Where(machine => machine.Role == role && machine.Process.Alive);

    public IEnumerable<T> Running<T>()
        where T : ClusterNode => _machines.Values.Where(machine => machine.Process.Alive).Select(machine => machine.Node).OfType<T>();

    public MachineClock NewClock()
    {
        var pace = _noisy ? 1 + (MaxDrift * ((2 * Random.NextDouble()) - 1)) : 1;
        return new(Time, MaxUptime * Random.NextDouble(), pace);
    }

    /// <summary>The member's machine, which is added if it is new. Boot it before the run goes on.</summary>
    public SimulatedMachine MachineOf(Member member)
    {
        if (!_machines.TryGetValue(member.Name, out var machine))
        {
            machine = new(member, Wire, NewClock(), Bucket);
            _machines.Add(member.Name, machine);
        }

        return machine;
    }

    public void Boot(Member member)
    {
        var machine = MachineOf(member);
        machine.Boot(LimitsOf(member.Role), new(Random.Next()));
        Booted?.Invoke(machine);
    }

    /// <summary>Ends a node for good, volume and all.</summary>
    public void Remove(string name)
    {
        if (_machines.Remove(name, out var machine))
        {
            machine.Process.Crash();
        }
    }
}
