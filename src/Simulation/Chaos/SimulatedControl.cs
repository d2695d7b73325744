using Microsoft.Extensions.Logging.Abstractions;
using Rondo.Control.Driver;
using Rondo.Control.Ingest;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>One process of control, hosted as the operator hosts it. A status takes a moment to store, so a crash can lose it.</summary>
internal sealed class SimulatedControl
{
    public const string NodeName = "control";

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly SimulatedCluster _cluster;
    private readonly Action<string> _note;
    private readonly ClusterDriver _driver;

    /// <summary>When each object is next reconciled.</summary>
    private readonly Dictionary<string, TimeSpan> _due = [];

    /// <summary>The objects whose status is on its way to the API server. Storing it has them reconciled again.</summary>
    private readonly HashSet<string> _storing = [];
    private ClusterInputs? _configured;

    /// <param name="note">Told what control does.</param>
    public SimulatedControl(
        SimulatedCluster cluster, Declarations declared, IIngestLauncher ingests, MachineClock clock, Action<string> note)
    {
        _cluster = cluster;
        _note = note;
        Declared = declared;
        Process = new(NodeName, Time);
        _driver = new(cluster.Wire.ChannelsOf(Process), ingests, clock, NullLogger.Instance, new() { Random = cluster.Random });
        _driver.ObjectChanged += Queue;
        Declared.Changed += Queue;
        Process.Died.Register(() => Declared.Changed -= Queue);
        _driver.Expect(Declared.Objects.Keys);
        Configure();
        foreach (var name in Declared.Objects.Keys)
        {
            Queue(name);
        }

        Process.Loop.Start(StepAsync);
    }

    /// <summary>Raised with a drained node, just before its volume is deleted.</summary>
    public event Action<string>? Removing;

    public SimulatedProcess Process { get; }

    public ClusterObservation Observe() => _driver.Observe();

    private Declarations Declared { get; }

    private VirtualTime Time => _cluster.Time;

    private async Task StepAsync()
    {
        while (true)
        {
            var seen = Observe();
            RemoveDrainedNodes(seen);
            Declared.Deletions = seen.Deletions;
            Configure();
            Process.Loop.Start(() => _driver.StepAsync(CancellationToken.None));
            await Time.DelayAsync(Tick);
        }
    }

    /// <summary>A drained node goes, with its volume, as soon as the driver says that nothing needs it.</summary>
    private void RemoveDrainedNodes(ClusterObservation seen)
    {
        foreach (var node in seen.Nodes.Where(node => node is { Member.Draining: true, HoldsData: false }))
        {
            Removing?.Invoke(node.Member.Name);
            _note($"{node.Member.Name} is drained and removed");
            Declared.Members.RemoveAll(member => member.Name == node.Member.Name);
            _cluster.Remove(node.Member.Name);
        }
    }

    private void Configure()
    {
        if (_configured is null || !ReferenceEquals(_configured.Spec, Declared.Spec)
            || !_configured.Members.SequenceEqual(Declared.Members) || !ReferenceEquals(_configured.Deletions, Declared.Deletions))
        {
            var members = Declared.Members.ConvertAll(member => member.Clone());
            _configured = new(Declarations.Cluster, Declared.Spec, members, Scenario.StreamKey)
            {
                Deletions = Declared.Deletions,
                Receiver = new() { HttpUrl = $"http://{SimulatedSender.NodeName}" },
            };
            _driver.Configure(_configured);
        }
    }

    private void Queue(string name) => Queue(name, TimeSpan.Zero);

    private void Queue(string name, TimeSpan after)
    {
        var at = Time.Now + after;
        if (_due.TryGetValue(name, out var sooner) && sooner <= at)
        {
            return;
        }

        _due[name] = at;
        At(at, () =>
        {
            if (_due.TryGetValue(name, out var due) && due == at)
            {
                _due.Remove(name);
                Reconcile(name);
            }
        });
    }

    private void At(TimeSpan moment, Action action) => Time.At(moment, () => Process.Loop.Post(action));

    private void Reconcile(string name)
    {
        if (_storing.Contains(name) || !Declared.Objects.TryGetValue(name, out var resource))
        {
            return;
        }

        var removal = Declared.Deleting.Contains(name) ? _driver.Remove(resource) : null;
        var (status, requeueAfter, events) = removal?.Outcome ?? _driver.Reconcile(resource);
        foreach (var happened in events)
        {
            _note($"{name}: {happened.Reason}: {happened.Message}");
        }

        if (removal?.Done == true)
        {
            Declared.Forget(name);
        }
        else if (!ReferenceEquals(status, resource.Status))
        {
            _storing.Add(name);
            At(Time.Now + (Tick * _cluster.Random.NextDouble()), () =>
            {
                _storing.Remove(name);
                Declared.Put(Declared.Objects[name] with { Status = status });
            });
        }

        if (requeueAfter is { } delay)
        {
            Queue(name, delay);
        }
    }
}
