using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Media.Ingest;
using Rondo.Protocol.Transport;
using Rondo.Publishing;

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
    private readonly NodeChannels _channels;
    private readonly DeletionFile _deletions;

    public LocalControl(UpSettings settings, DataFolder data, Terminal terminal)
    {
        _data = data;
        _terminal = terminal;
        _settings = settings;
        _announcer = new(terminal, settings, () => ViewerUrl);
        Uploads = new(data.Uploads, TimeProvider.System);
        Store = new(data.Objects);
        Nodes = new(settings, data, terminal);
        _workspace = new(settings, data, Store, terminal, _queue.Add);
        _deletions = new(data.Deletions);
        data.RenewKeys(DateTimeOffset.UtcNow);
        _channels = new(new CredentialFolder(data.ControlCredentials, TimeProvider.System).Current);
        _launcher = new(data, Uploads, name => Store.Live.GetValueOrDefault(name)?.Declared.PathRoot());

        var options = new DriverOptions
        {
            MaxIngests = Math.Clamp(Environment.ProcessorCount, MinIngests, MaxIngests),
            StartTimeout = NodeStartTimeout,
        };
        Driver = new(_channels, _launcher, TimeProvider.System, terminal, options);
        Driver.ObjectChanged += _queue.Add;
        var views = new LogFile(Path.Combine(data.Logs, "views.jsonl"));
        Driver.ViewEnded += view => views.Append(ApiJson.Write(view));
        Driver.Expect(Store.Live.Keys);
    }

    public ClusterDriver Driver { get; }

    public ObjectStore Store { get; }

    public LocalNodes Nodes { get; }

    public MediaCluster Cluster => _workspace.Cluster;

    public UploadFolder Uploads { get; }

    public string ViewerUrl => Cluster.Spec.Playback.PublicUrl?.TrimEnd('/') ?? _settings.ViewerUrl;

    public IDictionary<string, byte[]>? SigningKeys => SecretNamed(Cluster.Spec.Playback.Signing?.SecretName);

    public Dictionary<string, bool> Tokens => ApiTokens.Of(Cluster.Spec.Api, SecretNamed);

    /// <inheritdoc cref="Workspaces.Workspace.Problems"/>
    public IReadOnlyList<string> Problems => _workspace.Problems;

    public async Task RunAsync(CancellationToken cancel)
    {
        var superviseAt = DateTimeOffset.MinValue;
        var driving = Driver.RunAsync(cancel);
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

    /// <inheritdoc cref="LiveWorkspace.Add"/>
    public string? Add(MediaObject resource)
    {
        lock (_lock)
        {
            var before = Store.Find(resource.Metadata.Name)?.Declared.Resource;
            var refusal = _workspace.Add(resource);
            DeleteUnusedUploads(before);
            return refusal;
        }
    }

    public void Retry(string name)
    {
        lock (_lock)
        {
            _workspace.Retry(name);
        }
    }

    /// <inheritdoc cref="LiveWorkspace.Remove"/>
    public string? Remove(string name)
    {
        lock (_lock)
        {
            return _workspace.Remove(name);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _launcher.DisposeAsync();
        await Nodes.DisposeAsync();
        _channels.Dispose();
    }

    /// <summary>Follows edits, and starts and stops nodes.</summary>
    public async Task SuperviseAsync()
    {
        lock (_lock)
        {
            _workspace.FollowEdits();
            Store.Flush();
            _announcer.SaveFailureSeen(Store.SaveFailure);
        }

        var now = DateTimeOffset.UtcNow;
        var seen = Driver.Observe();
        await Nodes.SuperviseAsync(Cluster.Spec, seen, now);
        var streamKey = _data.RenewKeys(now);
        Driver.Configure(new(Cluster.Metadata.Name, Cluster.Spec, Nodes.Members, streamKey)
        {
            Rebalance = Cluster.Metadata.Annotations?.AsReadOnly().GetValueOrDefault(ObjectAnnotations.Rebalance),
            Secrets = _workspace.Secrets,
            Deletions = _deletions.Stored,
        });
        StoreDeletions();
        _announcer.ClusterSeen(seen);
    }

    private IDictionary<string, byte[]>? SecretNamed(string? name) => name is null ? null : _workspace.Secrets.GetValueOrDefault(name);

    /// <param name="former">An object that has been deleted or changed on an order.</param>
    private void DeleteUnusedUploads(MediaObject? former)
    {
        var inUse = Store.Live.Values.Concat(Store.Inactive.Values)
            .SelectMany(stored => SpecReferences.Uploads(stored.Declared.Resource.Spec));
        foreach (var upload in (former is null ? [] : SpecReferences.Uploads(former.Spec)).Where(upload => !inUse.Contains(upload)))
        {
            Uploads.Delete(upload);
        }
    }

    private void StoreDeletions()
    {
        var pending = Driver.Observe().Deletions;
        lock (_lock)
        {
            // A record must not outlive its data, or the object would be taken to have lost it when it returns.
            var due = _deletions.Stored.Where(deletion => !(deletion.After > DateTime.UtcNow)).Select(deletion => deletion.Name);
            foreach (var name in due.Where(Store.Inactive.ContainsKey))
            {
                Store.Delete(name);
            }

            _deletions.Store(pending);
        }
    }

    private void Reconcile(string name)
    {
        lock (_lock)
        {
            if (!Store.Live.TryGetValue(name, out var stored))
            {
                return;
            }

            var removal = stored.Deleting ? Driver.Remove(stored.Declared.Resource, stored.Departure) : null;
            var (status, requeueAfter, events) = removal?.Outcome ?? Driver.Reconcile(stored.Declared.Resource);
            if (removal?.Done == true && stored.Departure != Departure.Deleted)
            {
                Store.Deactivate(name);
            }
            else if (removal?.Done == true)
            {
                Store.Delete(name);
                DeleteUnusedUploads(stored.Declared.Resource);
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
