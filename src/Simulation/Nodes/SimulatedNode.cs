using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Nodes;

/// <summary>One process. A restart makes a new one, so nothing in memory survives a crash by mistake.</summary>
internal class SimulatedNode(string name, SimulatedCluster cluster, ClusterMap map)
{
    private readonly HashSet<string> _probing = [];

    public string Name => name;

    public SimulatedCluster Cluster => cluster;

    public VirtualTime Time => cluster.Time;

    public Wire Wire => cluster.Wire;

    public bool Alive { get; private set; } = true;

    public TimeSpan StartedAt { get; } = cluster.Time.Now;

    public ClusterMap Map { get; set; } = map;

    /// <summary>The storage nodes that did not answer when last asked. It is replaced, never changed.</summary>
    public IReadOnlySet<string> Failed { get; private set; } = new HashSet<string>();

    public virtual void Begin()
    {
    }

    public virtual void Crash() => Alive = false;

    public virtual NodeReport Describe() => new() { Name = Name, Ready = Map.Number > 0, MapNumber = Map.Number };

    public void NoteHealth(string storage, bool answers)
    {
        if (Failed.Contains(storage) == answers)
        {
            Failed = (answers ? Failed.Except([storage]) : Failed.Append(storage)).ToHashSet();
        }
    }

    /// <summary>Repeats until the process ends. Nodes are out of step with each other, as real ones are.</summary>
    public void Every(TimeSpan period, Action action)
    {
        Time.After(period * cluster.Random.NextDouble(), Repeat);

        void Repeat()
        {
            if (Alive)
            {
                Time.After(period, Repeat);
                action();
            }
        }
    }

    /// <summary>Calls each storage node that has no such call under way, and notes whether it answered.</summary>
    protected void ProbeStorage(Func<string, Task<bool>> answers)
    {
        foreach (var gone in Failed.Where(node => Map.Member(node) is null))
        {
            NoteHealth(gone, answers: true);
        }

        foreach (var storage in Map.Members(Role.Storage).Select(member => member.Name).Where(_probing.Add))
        {
            Time.Start(async () =>
            {
                NoteHealth(storage, await answers(storage));
                _probing.Remove(storage);
            });
        }
    }
}
