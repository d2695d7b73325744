using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;
using Rondo.Cli.Processes;
using Rondo.Cli.Workspaces;

namespace Rondo.Cli.Up;

/// <summary>What the user wants now: the files that <c>rondo up</c> was given, and objects added since. Callers lock it.</summary>
internal sealed class LiveWorkspace
{
    private readonly DataFolder _data;
    private readonly ObjectStore _store;
    private readonly Terminal _terminal;
    private readonly Library _library;
    private readonly WorkspaceWatcher _watcher;
    private volatile Workspace _workspace;

    /// <param name="changed">Told of each object that needs a reconcile.</param>
    public LiveWorkspace(IReadOnlyList<string> paths, DataFolder data, ObjectStore store, Terminal terminal, Action<string> changed)
    {
        _data = data;
        _store = store;
        _terminal = terminal;
        _library = new(store, paths, changed);
        _watcher = new(paths);
        _workspace = _watcher.Read(_library.IsStored);
        if (_workspace.Objects.Any(declared => store.Find(declared.Name())?.Status()?.Version is null)
            && Tools.MissingFfmpeg() is { } missing)
        {
            throw new CommandException(missing);
        }

        Apply(_workspace, null);
    }

    public MediaCluster Cluster => _workspace.Cluster;

    public IDictionary<string, byte[]>? SigningKeys =>
        Cluster.Spec.Playback.Signing is { } signing ? _workspace.Secrets.GetValueOrDefault(signing.SecretName) : null;

    /// <summary>Creates or replaces an object that no file declares. Answers with why not, or null.</summary>
    public string? Add(MediaObject resource)
    {
        if (_library.Owner(resource.Metadata.Name) is { } owner)
        {
            return owner;
        }

        var declared = new DeclaredObject(
            resource with { Spec = resource.Spec with { Cluster = Cluster.Metadata.Name } }, ObjectOrigin.Added, "");
        _watcher.WatchToo(declared.SourceFiles());
        _library.Declare(declared);
        _library.RetryFailed(declared.Name());
        return null;
    }

    /// <summary>Orders a deletion. Answers with why not, or null.</summary>
    public string? Remove(string name)
    {
        if (_library.Owner(name) is { } owner)
        {
            return owner;
        }

        _library.Remove(name, Cluster.Metadata.Name);
        return null;
    }

    public void FollowEdits()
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
            SecretFolders.Write(_data.Secrets, workspace.Secrets);
            _store.Live.Keys.ToList().ForEach(_library.RetryFailed);
        }

        if (before is not null && ApiJson.Write(workspace.Cluster.Spec) != ApiJson.Write(before.Cluster.Spec))
        {
            _terminal.Say("The cluster's new spec is applied.");
        }

        _library.Apply(workspace, _watcher.Changed);
        _watcher.Applied(_store.Live.Values.SelectMany(stored => stored.Declared.SourceFiles()));
        _workspace = workspace;
    }
}
