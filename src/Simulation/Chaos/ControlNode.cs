using Microsoft.Extensions.Logging.Abstractions;
using Rondo.Control.Driver;
using Rondo.Protocol;
using Rondo.Simulation.Nodes;

namespace Rondo.Simulation.Chaos;

/// <summary>Hosts the driver as the operator does. A status takes a moment to store, so a crash can lose it.</summary>
internal sealed class ControlNode(ChaosRun run) : SimulatedNode(NodeName, run.Cluster, ClusterMap.None)
{
    public const string NodeName = "control";

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<string, TimeSpan> _due = [];
    private readonly HashSet<string> _storing = [];
    private ClusterDriver _driver = null!;
    private List<Member> _configured = [];

    private Declarations Declared => run.Declared;

    public override void Begin()
    {
        _driver = new(new WireChannels(this), run.Ingests, Time, NullLogger.Instance, new() { Random = Cluster.Random });
        _driver.ObjectChanged += Queue;
        Declared.Changed += Queue;
        _driver.Expect(Declared.Objects.Keys);
        TendMembers();
        Declared.Objects.Keys.ToList().ForEach(Queue);
        Every(Tick, () =>
        {
            TendMembers();
            Step();
        });
    }

    public override void Crash()
    {
        base.Crash();
        Declared.Changed -= Queue;
    }

    private void Step() => Time.Start(() => Alive ? _driver.StepAsync(CancellationToken.None) : Task.CompletedTask);

    /// <summary>A drained node goes, with its volume, as soon as the driver says that nothing needs it.</summary>
    private void TendMembers()
    {
        var draining = Declared.Members.Exists(member => member.Draining) ? _driver.Observe().Nodes : [];
        foreach (var drained in draining.Where(node => node is { Member.Draining: true, HoldsData: false })
            .Select(node => node.Member.Name))
        {
            run.Note($"{drained} is drained and removed");
            Declared.Members.RemoveAll(member => member.Name == drained);
            Cluster.Remove(drained);
        }

        if (!_configured.SequenceEqual(Declared.Members))
        {
            _configured = Declared.Members.ConvertAll(member => member.Clone());
            _driver.Configure(new(Declarations.Cluster, Cluster.Spec, _configured, default));
        }
    }

    private void Queue(string name) => Queue(name, TimeSpan.Zero);

    private void Queue(string name, TimeSpan after)
    {
        var at = Time.Now + after;
        if (!_due.TryGetValue(name, out var sooner) || at < sooner)
        {
            _due[name] = at;
            Time.At(at, () =>
            {
                if (Alive && _due.GetValueOrDefault(name) == at && _due.Remove(name) && !_storing.Contains(name))
                {
                    Reconcile(name);
                }
            });
        }
    }

    private void Reconcile(string name)
    {
        if (!Declared.Objects.TryGetValue(name, out var resource))
        {
            return;
        }

        var removal = Declared.Deleting.Contains(name) ? _driver.Remove(resource) : null;
        var (status, requeueAfter, events) = removal?.Outcome ?? _driver.Reconcile(resource);
        foreach (var happened in events)
        {
            run.Note($"{name}: {happened.Reason}: {happened.Message}");
        }

        if (removal?.Done == true)
        {
            Declared.Forget(name);
        }
        else if (!ReferenceEquals(status, resource.Status))
        {
            _storing.Add(name);
            Time.After(Tick * Cluster.Random.NextDouble(), () =>
            {
                if (_storing.Remove(name) && Alive)
                {
                    Declared.Put(Declared.Objects[name] with { Status = status });
                }
            });
        }

        if (requeueAfter is { } delay)
        {
            Queue(name, delay);
        }
    }
}
