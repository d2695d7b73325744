using Rondo.Core.Planning;
using Rondo.Protocol;
using Rondo.Simulation.Nodes;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>What goes wrong, and what users change meanwhile. Every fault ends by itself within <see cref="Longest"/>.</summary>
internal sealed class Faults(ChaosRun run)
{
    public const int MaxStorage = 8;
    public const int MinStorage = 3;

    public static readonly TimeSpan Longest = TimeSpan.FromSeconds(25);

    private readonly List<(Func<string, string, bool> Apart, TimeSpan Ends)> _partitions = [];
    private int _objects;
    private int _storage = run.Cluster.Spec.Storage.Replicas;

    public SortedDictionary<string, int> Counts { get; } = new(StringComparer.Ordinal);

    private SimulatedCluster Cluster => run.Cluster;

    private Random Random => Cluster.Random;

    private List<Member> Members => run.Declared.Members;

    public void CreateObject() => run.Declared.Create($"title-{_objects++}");

    public bool WereApart(string one, string other, TimeSpan since) =>
        _partitions.Exists(partition => partition.Ends >= since && (partition.Apart(one, other) || partition.Apart(other, one)));

    public void Strike()
    {
        // Short faults find races, and long ones outlast leases and time limits.
        var lasts = Longest * Math.Pow(Random.NextDouble(), 3);
        Action[] strikes =
        [
            () => Crash(Role.Storage, lasts), () => Crash(Role.Storage, lasts),
            () => Crash(Role.Interface, lasts), () => Crash(Role.Manager, lasts),
            () => CrashControl(lasts), () => Partition(lasts), () => Partition(lasts), () => Wipe(lasts), () => SlowDown(lasts),
            EditObject, EditObject, Resize,
        ];
        Any(strikes)();
    }

    private T Any<T>(IEnumerable<T> choices) => choices.ToList() is var list ? list[Random.Next(list.Count)] : default!;

    private void Note(string kind, string detail)
    {
        Counts[kind] = Counts.GetValueOrDefault(kind) + 1;
        run.Note($"{kind}: {detail}");
    }

    private void Crash(Role role, TimeSpan lasts)
    {
        var member = Any(Members.Where(member => member.Role == role));
        if (Cluster.Nodes[member.Name] is { Alive: true } node)
        {
            Note($"{role} crashes", $"{member.Name}, for {lasts.TotalSeconds:0.0} s");
            node.Crash();
            Cluster.Time.After(lasts, () => Restart(member.Name));
        }
    }

    private void Restart(string name)
    {
        if (Members.Find(member => member.Name == name) is { } member)
        {
            run.Boot(member);
        }
    }

    private void CrashControl(TimeSpan lasts)
    {
        if (run.Control.Alive)
        {
            Note("Control crashes", $"for {lasts.TotalSeconds:0.0} s");
            run.Control.Crash();
            Cluster.Time.After(lasts, run.StartControl);
        }
    }

    /// <summary>
    /// Either splits the cluster in two, or parts only two nodes, which then disagree with the rest about who is up.
    /// </summary>
    private void Partition(TimeSpan lasts)
    {
        List<string> names = [.. Members.Select(member => member.Name), ControlNode.NodeName];
        var side = Enumerable.Range(0, Random.Next(1, 4)).Select(_ => Any(names)).ToHashSet();
        var others = Random.Next(2) == 0 ? names.Except(side).ToHashSet() : [Any(names.Except(side))];
        Func<string, string, bool> apart = (one, other) => side.Contains(one) && others.Contains(other);
        Note("Partitions",
            $"{string.Join(", ", side)} from {(others.Count == 1 ? others.Single() : "the rest")}, for {lasts.TotalSeconds:0.0} s");
        _partitions.Add((apart, Cluster.Time.Now + lasts));
        Cluster.Wire.Partitions.Add(apart);
        Cluster.Time.After(lasts, () => Cluster.Wire.Partitions.Remove(apart));
    }

    /// <summary>Only while there are copies to spare, since nothing is promised beyond that.</summary>
    private void Wipe(TimeSpan lasts)
    {
        var node = Cluster.Nodes[Any(Members.Where(member => member.Role == Role.Storage)).Name];
        if (node.Alive && run.Data.CanLoseAVolume())
        {
            Note("Volumes wiped", $"{node.Name}, back in {lasts.TotalSeconds:0.0} s");
            ((StorageNode)node).Wipe();
            Cluster.Time.After(lasts, () => Restart(node.Name));
        }
    }

    private void SlowDown(TimeSpan lasts)
    {
        var node = (StorageNode)Cluster.Nodes[Any(Members.Where(member => member.Role == Role.Storage)).Name];
        node.Disk.Slowness = Random.Next(2, 10);
        Note("Slow disks", $"{node.Name}, {node.Disk.Slowness} times, for {lasts.TotalSeconds:0.0} s");
        Cluster.Time.After(lasts, () => node.Disk.Slowness = 1);
    }

    private void EditObject()
    {
        var names = run.Declared.Objects.Keys.Except(run.Declared.Deleting).ToList();
        var name = Any(names);
        switch (Random.Next(3))
        {
            case 0:
                Note("New sources", name);
                run.Declared.Edit(name, spec => spec with { Source = new() { Path = $"{Cluster.NewId()}.mp4" } });
                break;
            case 1:
                var (stripe, stagger) = (Random.Next(1, MinStorage + 1), Random.Next(3));
                Note("New layouts", $"{name}, stripe factor {stripe}, stagger {stagger}");
                run.Declared.Edit(name, spec => spec with { Layout = new() { StripeFactor = stripe, Stagger = stagger } });
                break;
            default:
                Note("Objects deleted and created", name);
                run.Declared.Delete(name);
                CreateObject();
                break;
        }
    }

    private void Resize()
    {
        var staying = Members.FindAll(member => member is { Role: Role.Storage, Draining: false });
        if (staying.Count > MinStorage && Random.Next(2) == 0)
        {
            Note("Nodes drained", staying[^1].Name);
            staying[^1].Draining = true;
        }
        else if (_storage < MaxStorage)
        {
            Members.Add(SimulatedCluster.MembersOf(RolePlan.For(++_storage, 0, 0))[^1]);
            Note("Nodes added", Members[^1].Name);
            run.Boot(Members[^1]);
        }
    }
}
