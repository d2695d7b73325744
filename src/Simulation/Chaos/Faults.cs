using Rondo.Core;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>What a fault takes away, in the terms of docs/guarantees.md.</summary>
internal enum Harm
{
    /// <summary>A node cannot serve: it is dead, its disk hangs, or its bytes are wrong or gone.</summary>
    NodeDown,

    /// <summary>The process hangs and keeps its connections.</summary>
    Frozen,

    /// <summary>A partition keeps it from some other nodes.</summary>
    CutOff,
    SlowDisk,
}

/// <summary>A fault that has struck one node. Times are on the simulation's clock.</summary>
internal sealed record Fault(Harm Harm, string Node, Role Role, TimeSpan From, TimeSpan Until);

/// <summary>What goes wrong. A fault ends within <see cref="MaxLength"/>, unless it loses a node or fills one for good.</summary>
internal sealed class Faults(ChaosRun run)
{
    public static readonly TimeSpan MaxLength = TimeSpan.FromSeconds(25);

    private const int MaxSlowness = 9;
    private static readonly TimeSpan MaxClockStep = TimeSpan.FromHours(1);

    private readonly List<(Func<string, string, bool> Apart, TimeSpan Ends)> _partitions = [];
    private readonly HashSet<string> _fullForGood = [];

    /// <summary>Faults of control, of clocks and of free space are not listed, since they excuse no stall.</summary>
    public List<Fault> Struck { get; } = [];

    public bool HasSteppedControl { get; private set; }

    public HashSet<string> LostNodes { get; } = [];

    /// <summary>The storage nodes that will be able to take data when the faults are over.</summary>
    public List<Member> SoundStorage => run.Declared.Members.FindAll(member =>
        member is { Role: Role.Storage, Draining: false } && !LostNodes.Contains(member.Name) && !_fullForGood.Contains(member.Name));

    private SimulatedCluster Cluster => run.Cluster;

    private Random Random => Cluster.Random;

    private TimeSpan Now => Cluster.Time.Now;

    public bool WereApart(string one, string other, TimeSpan since) =>
        _partitions.Exists(partition => partition.Ends >= since && (partition.Apart(one, other) || partition.Apart(other, one)));

    /// <summary>Short faults find races, and long ones outlast leases and time limits.</summary>
    public TimeSpan DrawLength() => MaxLength * Math.Pow(Random.NextDouble(), 3);

    public void CrashStorageOrControl(TimeSpan lasts) => Random.Pick<Action>(() => Crash(Role.Storage, lasts), () => CrashControl(lasts))();

    public void Strike()
    {
        var lasts = DrawLength();
        var strike = Random.Pick<Action<TimeSpan>>(
            length => Crash(Role.Storage, length),
            length => Crash(Role.Interface, length),
            length => Crash(Role.Manager, length),
            CrashControl,
            Freeze,
            Partition,
            Wipe,
            SlowDown,
            HangDisk,
            FillDisk,
            SpoilBytes,
            StepClock,
            LoseNode,
            FillForGood,
            Restore);
        strike(lasts);
    }

    private SimulatedMachine Any(params Role[] roles) =>
        Cluster.Machines[Random.Pick(run.Declared.Members.FindAll(member => roles.Contains(member.Role))).Name];

    private void Record(string kind, SimulatedMachine machine, TimeSpan lasts, Harm? harm)
    {
        run.Record(kind, $"{machine.Name}, for {lasts.TotalSeconds:0.0} s");
        if (harm is not null)
        {
            Struck.Add(new(harm.Value, machine.Name, machine.Role, Now, Now + lasts));
        }
    }

    private void Crash(Role role, TimeSpan lasts)
    {
        var machine = Any(role);
        if (machine.Process.Alive)
        {
            Record($"{role} crashes", machine, lasts, Harm.NodeDown);
            CrashAndRestart(machine, lasts);

            // A pod without a volume that is replaced, and not just restarted, has no map.
            machine.Volume.Map = role == Role.Storage ? machine.Volume.Map : Random.Pick(machine.Volume.Map, ClusterMap.None);
        }
    }

    private void CrashAndRestart(SimulatedMachine machine, TimeSpan after)
    {
        machine.Process.Crash();
        Cluster.Time.After(after, () =>
        {
            if (run.Declared.Members.Find(member => member.Name == machine.Name) is { } member)
            {
                Cluster.Boot(member);
            }
        });
    }

    private void CrashControl(TimeSpan lasts)
    {
        if (run.Control.Process.Alive)
        {
            run.Record("Control crashes", $"for {lasts.TotalSeconds:0.0} s");
            run.Control.Process.Crash();
            Cluster.Time.After(lasts, run.StartControl);
        }
    }

    private void Freeze(TimeSpan lasts)
    {
        var machine = Any(Role.Storage, Role.Interface, Role.Manager);
        if (machine.Process is { Alive: true, Frozen: false } process)
        {
            Record("Frozen processes", machine, lasts, Harm.Frozen);
            process.Freeze();
            Cluster.Time.After(lasts, process.Thaw);
        }
    }

    /// <summary>Either splits the cluster in two, or parts a few nodes from one other, and they then disagree about who is up.</summary>
    private void Partition(TimeSpan lasts)
    {
        List<string> names = [.. run.Declared.Members.Select(member => member.Name), SimulatedControl.NodeName];
        var side = Enumerable.Range(0, Random.Pick(1, 2, 3)).Select(_ => Random.Pick(names)).Distinct().ToList();
        var rest = names.Except(side).ToList();
        var others = Random.Pick(rest, [Random.Pick(rest)]);
        Func<string, string, bool> apart = (one, other) => side.Contains(one) && others.Contains(other);
        run.Record(
            "Partitions", $"{string.Join(", ", side)} from {(others is [var only] ? only : "the rest")}, for {lasts.TotalSeconds:0.0} s");

        // The nodes that are cut off count as down, unless it is only control that they cannot reach.
        var cutOff = others.Count == 1 ? [.. side, .. others] : side;
        var touchesPlayback = side is not [SimulatedControl.NodeName] && others is not [SimulatedControl.NodeName];
        foreach (var machine in cutOff.Select(Cluster.Machines.GetValueOrDefault).OfType<SimulatedMachine>().Where(_ => touchesPlayback))
        {
            Struck.Add(new(Harm.CutOff, machine.Name, machine.Role, Now, Now + lasts));
        }

        _partitions.Add((apart, Now + lasts));
        Cluster.Wire.Partitions.Add(apart);
        Cluster.Time.After(lasts, () => Cluster.Wire.Partitions.Remove(apart));
    }

    /// <summary>Only while there are copies to spare, since nothing is promised beyond that.</summary>
    private void Wipe(TimeSpan lasts)
    {
        var machine = Any(Role.Storage);
        if (machine.Process.Alive && run.Data.CanLoseAVolume())
        {
            Record("Volumes wiped", machine, lasts, Harm.NodeDown);
            CrashAndRestart(machine, lasts);
            machine.Volume.Wipe();
        }
    }

    private void LoseNode(TimeSpan lasts)
    {
        if (AnySpareNode() is { Process.Alive: true } machine && run.Data.CanLoseAVolume())
        {
            Record("Nodes lost for good", machine, lasts, Harm.NodeDown);
            LostNodes.Add(machine.Name);
            machine.Process.Crash();
            machine.Volume.Wipe();
        }
    }

    private void FillForGood(TimeSpan lasts)
    {
        if (run.Live?.HasAllCopies() != false && AnySpareNode() is { } machine)
        {
            run.Record("Nodes filled for good", machine.Name);
            _fullForGood.Add(machine.Name);
            run.Archive?.NoteTrouble(ChaosRun.Storm + MaxLength);
            machine.Volume.Full = true;
        }
    }

    /// <summary>Null when every sound node is needed for the widest stripe, or the chosen one for the broadcast.</summary>
    private SimulatedMachine? AnySpareNode()
    {
        var name = SoundStorage is { Count: > ChaosShape.MinStorage } sound ? Random.Pick(sound).Name : null;
        return name is null || run.Live?.CanDoWithout([name, .. LostNodes, .. _fullForGood]) == false ? null : Cluster.Machines[name];
    }

    /// <summary>Only the packs and the specs survive. There may be more volumes than wanted, and nodes start slowly.</summary>
    private void Restore(TimeSpan lasts)
    {
        var machines = Cluster.Machines.Values.Where(machine => !LostNodes.Contains(machine.Name)).ToList();
        if (!run.Control.Process.Alive || !machines.TrueForAll(machine => machine.Process.Alive) || !run.Data.CanLoseAVolume())
        {
            return;
        }

        run.Record("Restores without status", $"over {lasts.TotalSeconds:0.0} s");
        CrashControl(TimeSpan.Zero);
        run.Declared.DropStatuses();
        run.Edits.DrainNode();
        foreach (var machine in machines)
        {
            var starts = Random.Pick(TimeSpan.Zero, lasts, MaxLength * Random.NextDouble());
            Struck.Add(new(Harm.NodeDown, machine.Name, machine.Role, Now, Now + starts));
            CrashAndRestart(machine, starts);
            machine.Volume.Map = ClusterMap.None;
        }
    }

    private void SlowDown(TimeSpan lasts)
    {
        var machine = Any(Role.Storage);
        Record("Slow disks", machine, lasts, Harm.SlowDisk);
        machine.DiskSlowness = Random.Next(2, MaxSlowness + 1);
        Cluster.Time.After(lasts, () => machine.DiskSlowness = 1);
    }

    private void HangDisk(TimeSpan lasts)
    {
        var machine = Any(Role.Storage);
        Record("Hung disks", machine, lasts, Harm.NodeDown);
        machine.DiskHungUntil = TimeSpan.Max(machine.DiskHungUntil, Now + lasts);
    }

    private void FillDisk(TimeSpan lasts)
    {
        var machine = Any(Role.Storage, Role.Interface);
        Record("Full disks", machine, lasts, harm: null);
        run.Archive?.NoteTrouble(lasts);
        machine.Volume.Full = true;
        if (Cluster.Machines.Values.Count(other => other is { Role: Role.Storage, Volume.Full: true }) >= ChaosShape.Copies)
        {
            run.Live?.NoteBreak(lasts);
        }

        Cluster.Time.After(lasts, () => machine.Volume.Full = _fullForGood.Contains(machine.Name));
    }

    /// <summary>Either chunks rot on a disk, or a node's chunks are garbled on their way.</summary>
    private void SpoilBytes(TimeSpan lasts)
    {
        var machine = Any(Role.Storage, Role.Interface);
        var rots = Random.Pick(true, false);
        if (!rots)
        {
            Record("Garbled transfers", machine, lasts, Harm.NodeDown);
            Cluster.Wire.Garbling.Add(machine.Name);
            Cluster.Time.After(lasts, () => Cluster.Wire.Garbling.Remove(machine.Name));
        }
        else if (Cluster.Running(Role.Storage).Where(holder => holder.Volume.Packs.Count > 0).ToList() is [_, ..] holders
            && run.Data.CanLoseAVolume())
        {
            machine = Random.Pick(holders);
            Record("Rotten packs", machine, TimeSpan.Zero, Harm.NodeDown);
            var pack = Random.Pick([.. machine.Volume.Packs.Values]);
            pack.Rotten.UnionWith(pack.Index.Entries.Where(_ => Random.Pick(true, false)));
        }
    }

    /// <summary>Half the steps are put right again, as when NTP catches up.</summary>
    private void StepClock(TimeSpan lasts)
    {
        var name = Random.Pick([.. Cluster.Machines.Keys, SimulatedControl.NodeName]);
        var clock = Cluster.Machines.GetValueOrDefault(name)?.Clock ?? run.ControlClock;
        var step = MaxClockStep * Math.Pow((2 * Random.NextDouble()) - 1, 3);
        run.Record("Clock steps", $"{name}, by {step.TotalSeconds:0} s");
        clock.WallOffset += step;
        HasSteppedControl |= clock == run.ControlClock;
        if (Random.Pick(true, false))
        {
            Cluster.Time.After(lasts, () => clock.WallOffset -= step);
        }
    }
}
