using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Cli.Records;
using Rondo.Cli.Up.Objects;
using Rondo.Cli.Workspaces;
using Rondo.Control.Driver;
using Rondo.Control.Maps;
using Rondo.Library;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Cli.Up;

/// <summary>Hosts the cluster driver for <c>rondo up</c>, as the operator does on Kubernetes, but with files and processes.</summary>
internal sealed class LocalControl : IAsyncDisposable
{
    // One ingest runs for each processor, within these limits.
    private const int MinIngests = 2;
    private const int MaxIngests = 4;

    private static readonly TimeSpan SuperviseInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan PauseAfterDiskError = TimeSpan.FromSeconds(2);

    /// <summary>Longer than the driver's default, because all nodes start at once on one machine, which may be busy.</summary>
    private static readonly TimeSpan NodeStartTimeout = TimeSpan.FromSeconds(45);

    private readonly Lock _lock = new();
    private readonly DataFolder _data;
    private readonly UpSettings _settings;
    private readonly Terminal _terminal;
    private readonly Announcer _announcer;
    private readonly ReconcileQueue _queue = new();
    private readonly LiveWorkspace _workspace;
    private readonly ProcessLauncher _launcher;
    private readonly LocalReceiver _receiver;

    public LocalControl(UpSettings settings, DataFolder data, Terminal terminal)
    {
        _data = data;
        _terminal = terminal;
        _settings = settings;
        _announcer = new(terminal, settings, () => ViewerUrl, name => FeedAddresses.Of(Driver!.Map, name));
        Uploads = new(new(data.Uploads), TimeProvider.System);
        Store = new(data);
        Nodes = new(settings, data, terminal);
        _workspace = new(settings, data, Store, terminal, _queue.Add);
        var recordFile = new RecordFile(Path.Combine(data.Control, RecordsCommand.FileName));
        Records = new(recordFile, () => Cluster.Spec.Records.KeepFor.Value, TimeProvider.System);
        StreamKey = data.RenewKeys(DateTimeOffset.UtcNow);
        Channels = new(new CredentialFolder(data.ControlCredentials, TimeProvider.System).Current);
        _launcher = new(data, Uploads.Folder, name => Store.Live.GetValueOrDefault(name)?.Declared.PathRoot());

        var options = new DriverOptions
        {
            MaxIngests = Math.Clamp(Environment.ProcessorCount, MinIngests, MaxIngests),
            StartTimeout = NodeStartTimeout,
            SweepUploads = (use, cancel) => Task.Run(() => Uploads.Sweep(use), cancel),
            StoreViews = (views, cancel) => Task.Run(() => Records.Add(views), cancel),
        };
        Driver = new(Channels, _launcher, TimeProvider.System, terminal, options);
        Driver.ObjectChanged += _queue.Add;
        _receiver = new(settings, () => Driver.Map, Channels, terminal);
        var views = new LogFile(Path.Combine(data.Logs, "views.jsonl"));
        Driver.ViewEnded += view => views.Append(ApiJson.Write(view));
        Driver.Expect(Store.Live.Keys);
    }

    public ClusterDriver Driver { get; }

    public ObjectStore Store { get; }

    public LocalNodes Nodes { get; }

    public MediaCluster Cluster => _workspace.Cluster;

    public UploadKeeper Uploads { get; }

    public NodeChannels Channels { get; }

    public string ViewerUrl => Cluster.Spec.Playback.PublicUrl?.TrimEnd('/') ?? _settings.ViewerUrl;

    public RecordStore Records { get; }

    public LogFile ChangeLog => field ??= new(Path.Combine(_data.Logs, "changes.jsonl"));

    public byte[] StreamKey { get; }

    /// <summary>The cluster's part of the map as it is about to be. The driver makes no map until every node has started.</summary>
    public ClusterRecord Record { get; private set; } = new();

    /// <inheritdoc cref="Workspace.Problems"/>
    public IReadOnlyList<string> Problems => _workspace.Problems;

    /// <inheritdoc cref="Workspace.LeftOut"/>
    public IReadOnlyList<string> LeftOut => _workspace.LeftOut;

    public async Task RunAsync(CancellationToken cancel)
    {
        var superviseAt = DateTimeOffset.MinValue;
        var driving = Driver.RunAsync(cancel);
        _ = Records.KeepAsync(_terminal.Warn, cancel);
        while (!driving.IsCompleted)
        {
            try
            {
                if (DateTimeOffset.UtcNow >= superviseAt)
                {
                    await SuperviseAsync();
                    superviseAt = DateTimeOffset.UtcNow + SuperviseInterval;
                }

                foreach (var name in _queue.TakeDue(DateTimeOffset.UtcNow))
                {
                    Reconcile(name);
                }

                Flush();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // A full disk must not take the playing nodes down with this process.
                _terminal.Warn(error.Message);
                await Task.Delay(PauseAfterDiskError, cancel);
            }

            await _queue.WaitAsync(SuperviseInterval, cancel);
        }

        await driving;
    }

    /// <summary>Runs a change to the objects while no other runs.</summary>
    public Task<T> ChangeAsync<T>(Func<T> change)
    {
        lock (_lock)
        {
            return Task.FromResult(change());
        }
    }

    /// <summary>Call this within a change, for an object that it has saved.</summary>
    public void Follow(DeclaredObject saved)
    {
        _workspace.WatchToo(saved);
        _queue.Add(saved.Name());
    }

    public async ValueTask DisposeAsync()
    {
        await _receiver.DisposeAsync();
        await _launcher.DisposeAsync();
        await Nodes.DisposeAsync();
        Channels.Dispose();
        lock (_lock)
        {
            Store.Flush();
            Store.Dispose();
        }
    }

    /// <summary>Follows edits, and starts and stops nodes.</summary>
    public async Task SuperviseAsync()
    {
        lock (_lock)
        {
            _workspace.FollowEdits();
        }

        var now = DateTimeOffset.UtcNow;
        var seen = Driver.Observe();
        await Nodes.SuperviseAsync(Cluster.Spec, seen, now);
        var inputs = new ClusterInputs(Cluster.Metadata.Name, Cluster.Spec, Nodes.Members, _data.RenewKeys(now))
        {
            Rebalance = Cluster.Metadata.Annotations?.AsReadOnly().GetValueOrDefault(ObjectAnnotations.Rebalance),
            Secrets = _workspace.Secrets,
            AdminToken = _data.AdminToken,
            Deletions = Store.Deletions,
            Receiver = _receiver.Record,
            RecordsUrl = Cluster.Spec.Records.KeepFor.Value > TimeSpan.Zero ? _settings.AdminUrl : null,
        };
        Driver.Configure(inputs);
        Record = inputs.ToRecord();
        Flush();
        _announcer.ClusterSeen(seen);
    }

    /// <summary>Saves the statuses and the deletions, before the driver is shown them as stored.</summary>
    private void Flush()
    {
        lock (_lock)
        {
            // A record must not outlive its data, or the object would be taken to have lost it when it returns.
            foreach (var due in Store.Deletions.Where(deletion => deletion.InArchive != true && !(deletion.After > DateTime.UtcNow)))
            {
                if (Store.Inactive.TryGetValue(due.Name, out var parked) && (due.Id ?? IdOf(parked)) == IdOf(parked))
                {
                    Store.Delete(due.Name);
                }
            }

            Store.Deletions = Driver.Observe().Deletions;
            Store.Flush();
            _announcer.SaveFailureSeen(Store.SaveFailure);
        }

        static string? IdOf(StoredObject stored) => stored.Resource().RecordedId() ?? stored.Resource().Metadata.Uid;
    }

    private void Reconcile(string name)
    {
        lock (_lock)
        {
            if (!Store.Live.TryGetValue(name, out var stored))
            {
                return;
            }

            if (stored.Resource().Spec.Live is not null && stored.Status()?.Phase != ObjectPhase.Ready)
            {
                _receiver.Start();
            }

            var removal = stored.IsLeaving() ? Driver.Remove(stored.Resource(), stored.Departure) : null;
            var outcome = removal?.Outcome ?? Driver.Reconcile(stored.Resource());
            var (status, requeueAfter, events) = outcome;
            if (outcome.MayDelete)
            {
                Store.Put(stored.Leaving(Departure.Deleted));
                _queue.Add(name);
            }
            else if (removal?.Done == true && stored.Departure != Departure.Deleted)
            {
                Store.Park(name);
            }
            else if (removal?.Done == true)
            {
                Store.Delete(name);
            }
            else if (!ReferenceEquals(status, stored.Status()))
            {
                Store.Put(stored.With(status));
            }

            if (requeueAfter is { } delay)
            {
                _queue.AddAt(name, DateTimeOffset.UtcNow + delay);
            }

            _announcer.ObjectSeen(name, stored.Status(), removal?.Done == true ? null : status, events);
        }
    }
}
