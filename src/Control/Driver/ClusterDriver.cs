using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Control.Nodes;
using Rondo.Control.Objects;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Driver;

/// <summary>
/// Drives one cluster's nodes and objects toward their specs. Decisions are made in memory, in the synchronous methods,
/// which any thread may call; <see cref="StepAsync"/> carries them out and gathers what the next ones need.
/// </summary>
internal sealed class ClusterDriver
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan ShortestStep = TimeSpan.FromMilliseconds(25);

    private readonly ClusterState _cluster;
    private readonly NodeSync _nodes;
    private readonly IngestSync _ingests;
    private readonly Channel<bool> _wake = Channel.CreateBounded<bool>(1);
    private ClusterObservation? _announced;

    public ClusterDriver(INodeChannels channels, IIngestLauncher launcher, TimeProvider time, ILogger log, DriverOptions options)
    {
        _cluster = new(time, options, AfterChange);
        _nodes = new(_cluster, channels, log);
        _ingests = new(_cluster, launcher, log);
    }

    /// <summary>Raised with the name of an object that needs another <see cref="Reconcile"/> or <see cref="Remove"/>.</summary>
    public event Action<string>? ObjectChanged;

    /// <summary>Raised when <see cref="Observe"/> has something new other than figures of load.</summary>
    public event Action? ClusterChanged;

    /// <summary>The last map made for the nodes.</summary>
    public ClusterMap Map => _cluster.Read(() => _cluster.Maps.Map);

    public void Configure(ClusterInputs inputs) => _cluster.Change(() => _cluster.Configure(inputs));

    /// <summary>Names all objects that exist at the start. No map is pushed until each has been dealt with.</summary>
    public void Expect(IEnumerable<string> names) =>
        _cluster.Change(() =>
            _cluster.Expected = [.. names.Where(name => _cluster.Objects.GetValueOrDefault(name)?.Reviewed != true)]);

    /// <summary>The status must be stored and come back with the resource: old data goes only once the new is on record.</summary>
    public ObjectOutcome Reconcile(MediaObject resource) => _cluster.Change(() => ObjectReconciler.Reconcile(_cluster, resource));

    /// <summary>Takes an object out of the map and deletes all its data.</summary>
    public Removal Remove(MediaObject resource) => _cluster.Change(() => ObjectRemover.Remove(_cluster, resource));

    /// <summary>Takes an object out of the map and keeps its data.</summary>
    public void Forget(string name) => _cluster.Change(() => ObjectRemover.Forget(_cluster, name));

    public ClusterObservation Observe() => _cluster.Read(() => Observer.Observe(_cluster));

    /// <summary>Whether nodes hold data of this name that no object claims.</summary>
    public bool IsUnclaimed(string name) => _cluster.Read(() => _cluster.Unclaimed.Contains(name));

    /// <summary>
    /// Visits the launcher and each node that is due, and completes when those visits have. Steps may overlap: a later one
    /// passes over what is still busy.
    /// </summary>
    public Task StepAsync(CancellationToken cancel)
    {
        var (due, launcherDue) = _cluster.Change(Prepare);
        AnnounceChange();
        List<Task> visits = [.. due.Select(node => _nodes.VisitAsync(node, cancel))];
        if (launcherDue)
        {
            visits.Add(_ingests.VisitAsync(cancel));
        }

        return Task.WhenAll(visits);
    }

    /// <summary>Steps until cancelled: on every tick, and sooner when there is work.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        using var tick = _cluster.Time.CreateTimer(_ => _wake.Writer.TryWrite(true), null, TimeSpan.Zero, Tick);
        while (true)
        {
            await _wake.Reader.ReadAsync(cancel);
            _ = StepAsync(cancel);
            await Task.Delay(ShortestStep, _cluster.Time, cancel);
        }
    }

    private (List<NodeLink> Due, bool LauncherDue) Prepare()
    {
        if (_cluster.Inputs is null)
        {
            return ([], false);
        }

        if (!_cluster.Surveyed && _cluster.Runs.Listed && _cluster.Expected?.All(_cluster.Objects.ContainsKey) == true
            && _cluster.Nodes.All(node => node.EverAnswered || node.SilentFor(_cluster.Options.StartTimeout, _cluster.Now)))
        {
            _cluster.Surveyed = true;
            _cluster.Runs.All.Select(run => run.Id.Name).Where(_cluster.Objects.ContainsKey).ToList()
                .ForEach(_cluster.Ingests.Occupy);
            _cluster.ReviewAll();
        }

        if (_cluster.Settled)
        {
            _cluster.Maps.Commit();
            Publication.SignalPublished(_cluster);
        }

        var due = _cluster.Nodes.Where(_nodes.IsDue).ToList();
        due.ForEach(node => node.Busy = true);
        return (due, _ingests.TryBegin());
    }

    private void AnnounceChange()
    {
        var seen = Observe();
        if (Interlocked.Exchange(ref _announced, seen) is not { } before || Observer.Differ(before, seen))
        {
            ClusterChanged?.Invoke();
        }
    }

    private void AfterChange(IReadOnlyList<string> signalled)
    {
        if (_cluster.Read(HasWork))
        {
            _wake.Writer.TryWrite(true);
        }

        foreach (var name in signalled)
        {
            ObjectChanged?.Invoke(name);
        }
    }

    private bool HasWork() =>
        (_cluster.Settled && _cluster.Maps.HasChanges) || _cluster.Runs.HasOrders || _cluster.Nodes.Any(_nodes.IsDue);
}
