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
    /// <summary>The pause after each step, so that a burst of changes goes out in one map.</summary>
    private static readonly TimeSpan MinStepInterval = TimeSpan.FromMilliseconds(25);

    private readonly ClusterState _cluster;
    private readonly INodeChannels _channels;
    private readonly NodeSync _nodes;
    private readonly IngestSync _ingests;
    private readonly ILogger _log;
    private readonly Channel<bool> _wake = Channel.CreateBounded<bool>(1);
    private ClusterObservation? _announced;

    public ClusterDriver(INodeChannels channels, IIngestLauncher launcher, TimeProvider time, ILogger log, DriverOptions options)
    {
        _cluster = new(time, options, AfterChange);
        _channels = channels;
        _log = log;
        _nodes = new(_cluster, channels, log);
        _ingests = new(_cluster, launcher, log);
    }

    /// <summary>Raised with the name of an object that needs another <see cref="Reconcile"/> or <see cref="Remove"/>.</summary>
    public event Action<string>? ObjectChanged;

    /// <summary>Raised when the result of <see cref="Observe"/> changes in anything but its load figures.</summary>
    public event Action? ClusterChanged;

    /// <summary>Raised once for each stream that has ended.</summary>
    public event Action<ViewRecord>? ViewEnded;

    /// <summary>The last map made for the nodes.</summary>
    public ClusterMap Map => _cluster.Read(() => _cluster.Maps.Map);

    public void Configure(ClusterInputs inputs) => _cluster.Change(() => _cluster.Configure(inputs));

    /// <summary>Names all objects that exist at startup. No map is pushed until each has been reconciled, removed or forgotten.</summary>
    public void Expect(IEnumerable<string> names) => _cluster.Change(() => _cluster.Expect(names));

    /// <summary>
    /// The caller must store the returned status and pass it back with the resource next time. Old data is deleted only after
    /// the stored status names the data that replaces it.
    /// </summary>
    public ObjectOutcome Reconcile(MediaObject resource) => _cluster.Change(() => ObjectReconciler.Reconcile(_cluster, resource));

    /// <summary>Takes an object out of the map and deletes or keeps its data.</summary>
    public Removal Remove(MediaObject resource, Departure why = Departure.Deleted) =>
        _cluster.Change(() => ObjectRemover.Remove(_cluster, resource, why));

    /// <summary>Takes an object out of the map and keeps its data.</summary>
    public void Forget(string name) => _cluster.Change(() => ObjectRemover.Forget(_cluster, name));

    public ClusterObservation Observe() => _cluster.Read(() => Observer.Observe(_cluster));

    /// <summary>The identity that an object has, or will get. Links can be signed with it before the object is reconciled.</summary>
    public string IdOf(MediaObject resource) => resource.RecordedId() ?? _cluster.Read(() => Identity.Foresee(_cluster, resource));

    /// <summary>Whether nodes hold data of this name that no object claims.</summary>
    public bool IsUnclaimed(string name) => _cluster.Read(() => _cluster.Unclaimed.Contains(name));

    /// <summary>
    /// Calls the ingest launcher and each node that is due, and completes when those calls have. Steps may overlap: a later step
    /// skips whatever an earlier one is still calling.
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

        if (_cluster.Read(() => _cluster.Settled))
        {
            visits.AddRange(_cluster.Change(_cluster.Webhook.TakeDue).Select(attempt => attempt(cancel)));
            visits.AddRange(_cluster.Change(_cluster.Archive.Calls.TakeDue).Select(call => call(_channels, cancel)));
            _cluster.Change(_cluster.Views.Tick).ForEach(view => ViewEnded?.Invoke(view));
            visits.Add(_cluster.Views.Outbox.SendAsync(cancel));
            if (_cluster.Change(_cluster.Uploads.TryBegin) is { } use)
            {
                visits.Add(_cluster.Uploads.SweepAsync(use, _log, cancel));
            }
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
            await Task.Delay(MinStepInterval, _cluster.Time, cancel);
        }
    }

    private (List<NodeLink> Due, bool LauncherDue) Prepare()
    {
        if (_cluster.Inputs is null)
        {
            return ([], false);
        }

        if (!_cluster.InitialStateKnown && HasHeardFromEveryone())
        {
            _cluster.InitialStateKnown = true;
            CountRunningIngests();
            _cluster.ReconcileAll();
        }

        foreach (var node in _cluster.Nodes)
        {
            _cluster.UpdatePresence(node);
        }

        StorageReach.Update(_cluster);
        var reports = _cluster.Nodes.Select(node => node.Report).OfType<NodeReport>().ToList();
        if (_cluster.Links.Follow(reports, _cluster.Spec.Network, _cluster.Inputs.MeasuredLinks))
        {
            _cluster.DescribeInMap();
        }

        if (_cluster.Settled)
        {
            _cluster.Deletions.CarryOut();
            _cluster.Spans.Sweep();
            _cluster.Finishes.IsPaused = _cluster.Ingests.HasQueue;
            _cluster.Healing.Update();
            _cluster.Archive.Tick();
            _cluster.Maps.Commit();
            Publication.SignalPublished(_cluster);
        }

        var due = _cluster.Nodes.Where(_nodes.IsDue).ToList();
        foreach (var node in due)
        {
            node.Busy = true;
        }

        var launcherDue = _ingests.TryBegin();
        return (due, launcherDue);
    }

    /// <summary>Whether the runs are listed, the host has passed in every object, and every node has answered or timed out.</summary>
    private bool HasHeardFromEveryone() =>
        _cluster.Runs.Listed
        && _cluster.Expected is { } expected
        && expected.All(_cluster.Objects.ContainsKey)
        && _cluster.Nodes.All(node => node.EverAnswered || node.SilentFor(_cluster.Options.StartTimeout, _cluster.Now));

    /// <summary>Ingests that an earlier driver started count toward the limit on concurrent ingests.</summary>
    private void CountRunningIngests()
    {
        foreach (var run in _cluster.Runs.All)
        {
            if (_cluster.Objects.ContainsKey(run.Id.Name) && !PreviewJobs.Owns(run))
            {
                (run.IsFinishing ? _cluster.Finishes : _cluster.Ingests).Occupy(run.Id.Name);
            }
        }
    }

    private void AnnounceChange()
    {
        var current = Observe();
        var previous = Interlocked.Exchange(ref _announced, current);
        if (previous is null || Observer.Differ(previous, current))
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
        (_cluster.Settled && (_cluster.Maps.HasChanges || _cluster.Archive.Calls.HasWork))
        || _cluster.Runs.HasOrders
        || _cluster.Nodes.Any(_nodes.IsDue);
}
