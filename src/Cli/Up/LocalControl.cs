using System.Net;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;
using Rondo.Cli.Processes;
using Rondo.Cli.Workspaces;
using Rondo.Control.Driver;
using Rondo.Protocol.Transport;

namespace Rondo.Cli.Up;

/// <param name="Port">The viewer port. The admin port is the next.</param>
internal sealed record UpSettings(IReadOnlyList<string> Paths, int Port, bool Restart)
{
    public string ViewerUrl => $"http://{IPAddress.Loopback}:{Port}";

    public string AdminUrl => $"http://{IPAddress.Loopback}:{Port + 1}";
}

/// <summary>Is to <c>rondo up</c> what the operator is to Kubernetes: it hosts the driver, on files and processes.</summary>
internal sealed class LocalControl : IAsyncDisposable
{
    private static readonly TimeSpan TendInterval = TimeSpan.FromMilliseconds(250);

    private readonly Lock _lock = new();
    private readonly DataFolder _data;
    private readonly Terminal _terminal;
    private readonly Announcer _announcer;
    private readonly ReconcileQueue _queue = new();
    private readonly Library _library;
    private readonly WorkspaceWatcher _watcher;
    private readonly ProcessLauncher _launcher;
    private readonly NodeChannels _channels;
    private volatile Workspace _workspace;

    public LocalControl(UpSettings settings, DataFolder data, Terminal terminal)
    {
        (_data, _terminal, _announcer) = (data, terminal, new(terminal, settings));
        Store = new(data.Objects);
        Nodes = new(settings, data, terminal);
        (_library, _watcher) = (new(Store, settings.Paths, _queue.Add), new(settings.Paths));
        _workspace = _watcher.Read(_library.IsStored);
        if (_workspace.Objects.Any(declared => Store.Find(declared.Name())?.Status()?.Version is null)
            && Tools.MissingFfmpeg() is { } missing)
        {
            throw new CommandException(missing);
        }

        Apply(_workspace, null);
        data.RenewKeys(DateTimeOffset.UtcNow);
        _channels = new(new CredentialFolder(data.ControlCredentials, TimeProvider.System).Current);
        _launcher = new(data, name => Store.Live.GetValueOrDefault(name)?.Declared.PathRoot());

        // All nodes start at once on one machine, which may be a busy one.
        var options = new DriverOptions
        {
            MostIngests = Math.Clamp(Environment.ProcessorCount, 2, 4),
            StartPatience = TimeSpan.FromSeconds(45),
        };
        Driver = new(_channels, _launcher, TimeProvider.System, terminal, options);
        Driver.ObjectChanged += _queue.Add;
        Driver.Expect(Store.Live.Keys);
    }

    public ClusterDriver Driver { get; }

    public ObjectStore Store { get; }

    public LocalNodes Nodes { get; }

    public MediaCluster Cluster => _workspace.Cluster;

    public IDictionary<string, byte[]>? SigningKeys =>
        Cluster.Spec.Playback.Signing is { } signing ? _workspace.Secrets.GetValueOrDefault(signing.SecretName) : null;

    public async Task RunAsync(CancellationToken cancel)
    {
        var tendAt = DateTimeOffset.MinValue;
        var driving = Driver.RunAsync(cancel);
        while (!driving.IsCompleted)
        {
            try
            {
                if (DateTimeOffset.UtcNow >= tendAt)
                {
                    await TendAsync();
                    tendAt = DateTimeOffset.UtcNow + TendInterval;
                }

                _queue.TakeDue(DateTimeOffset.UtcNow).ForEach(Reconcile);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // A full disk must not take the playing nodes down with this process.
                _terminal.Warn(error.Message);
                await Task.Delay(TimeSpan.FromSeconds(2), cancel);
            }

            await _queue.WaitAsync(TendInterval, cancel);
        }

        await driving;
    }

    /// <summary>Creates or replaces an object that no file declares. Answers with why not, or null.</summary>
    public string? Add(MediaObject resource) => Edit(resource.Metadata.Name, () =>
    {
        _library.Declare(
            new(resource with { Spec = resource.Spec with { Cluster = Cluster.Metadata.Name } }, ObjectOrigin.Added, ""));
        _library.RetryFailed(resource.Metadata.Name);
        WatchSources();
    });

    /// <summary>Orders a deletion. Answers with why not, or null.</summary>
    public string? Remove(string name) => Edit(name, () => _library.Remove(name, Cluster.Metadata.Name));

    public async ValueTask DisposeAsync()
    {
        await _launcher.DisposeAsync();
        await Nodes.DisposeAsync();
        _channels.Dispose();
    }

    private string? Edit(string name, Action edit)
    {
        lock (_lock)
        {
            var owner = _library.Owner(name);
            if (owner is null)
            {
                edit();
            }

            return owner;
        }
    }

    /// <summary>Follows edits, and starts and stops nodes.</summary>
    public async Task TendAsync()
    {
        lock (_lock)
        {
            FollowEdits();
        }

        var (now, seen) = (DateTimeOffset.UtcNow, Driver.Observe());
        await Nodes.TendAsync(Cluster.Spec, seen, now);
        Driver.Configure(new(Cluster.Metadata.Name, Cluster.Spec, Nodes.Members, _data.RenewKeys(now))
        {
            Rebalance = Cluster.Metadata.Annotations?.AsReadOnly().GetValueOrDefault(ObjectAnnotations.Rebalance),
            SigningKeys = SigningKeys,
        });
        _announcer.ClusterSeen(seen);
    }

    private void FollowEdits()
    {
        try
        {
            if (_watcher.HasSettledOnChange())
            {
                // Falling back to the defaults would restripe everything.
                var edited = _watcher.Read(_library.IsStored);
                Apply(_workspace.DeclaresCluster && !edited.DeclaresCluster
                    ? throw new ManifestException([$"The MediaCluster {Cluster.Metadata.Name} is gone from the manifests."])
                    : edited, _workspace);
            }
        }
        catch (ManifestException error)
        {
            _terminal.Warn($"The edit is not applied, and nothing has changed:\n{error.Message}");
        }
    }

    private void Apply(Workspace workspace, Workspace? before)
    {
        workspace.Notices.Except(before?.Notices ?? []).ToList().ForEach(_terminal.Say);
        if (ApiJson.Write(workspace.Secrets) != ApiJson.Write(before?.Secrets))
        {
            _data.WriteSecrets(workspace.Secrets);
            Store.Live.Keys.ToList().ForEach(_library.RetryFailed);
        }

        if (before is not null && ApiJson.Write(workspace.Cluster.Spec) != ApiJson.Write(before.Cluster.Spec))
        {
            _terminal.Say("The cluster's new spec is applied.");
        }

        _library.Apply(workspace);
        _workspace = workspace;
        WatchSources();
    }

    private void WatchSources() =>
        _watcher.Sources = [.. Store.Live.Values.SelectMany(stored => stored.Declared.SourceFiles()).Distinct()];

    private void Reconcile(string name)
    {
        lock (_lock)
        {
            if (!Store.Live.TryGetValue(name, out var stored))
            {
                return;
            }

            try
            {
                var removal = stored.Deleting ? Driver.Remove(stored.Declared.Resource) : null;
                var (status, requeueAfter, events) = removal is null
                    ? Driver.Reconcile(stored.Declared.Resource)
                    : new(removal.Status, removal.RequeueAfter, removal.Events);
                if (removal?.Done == true)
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
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                _terminal.Warn($"The status of {name} cannot be saved: {error.Message}");
                _queue.AddAt(name, DateTimeOffset.UtcNow + TimeSpan.FromSeconds(5));
            }
        }
    }
}
