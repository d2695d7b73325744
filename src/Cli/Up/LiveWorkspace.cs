using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;
using Rondo.Cli.Processes;
using Rondo.Cli.Workspaces;

namespace Rondo.Cli.Up;

/// <summary>
/// The current desired state: the files that <c>rondo up</c> was given, and the objects added since. Callers must serialise
/// their calls to its methods.
/// </summary>
internal sealed class LiveWorkspace
{
    private readonly DataFolder _data;
    private readonly ObjectStore _store;
    private readonly Terminal _terminal;
    private readonly Library _library;
    private readonly WorkspaceWatcher _watcher;
    private readonly LastCluster? _last;
    private volatile Workspace _workspace;
    private volatile IReadOnlyList<string>? _refusal;

    /// <param name="changed">Told of each object that needs a reconcile.</param>
    public LiveWorkspace(UpSettings settings, DataFolder data, ObjectStore store, Terminal terminal, Action<string> changed)
    {
        _data = data;
        _store = store;
        _terminal = terminal;
        var paths = new WorkspaceFiles(settings.Paths, settings.Recursive) { Excluded = data.Root };
        _library = new(store, paths, changed);
        _watcher = new(paths);
        var declared = _watcher.Read(Declared);
        _last = declared.DeclaresCluster ? null : LastCluster.Of(data);
        _workspace = _last?.Complete(declared) ?? declared;
        if (_workspace.Objects.Any(one => store.Find(one.Name())?.Status()?.Version is null)
            && Tools.MissingFfmpeg() is { } missing)
        {
            throw new CommandException(missing);
        }

        Apply(_workspace, null);
    }

    public MediaCluster Cluster => _workspace.Cluster;

    public IReadOnlyDictionary<string, IDictionary<string, byte[]>> Secrets => _workspace.Secrets;

    /// <summary>What is wrong with the files as they are now.</summary>
    public IReadOnlyList<string> Problems => _refusal ?? _workspace.Problems;

    /// <summary>Creates or replaces an object that no file declares. Returns null, or the reason for refusing.</summary>
    public string? Add(MediaObject resource)
    {
        if (_library.WhyReadOnly(resource.Metadata.Name) is { } refusal)
        {
            return refusal;
        }

        var declared = new DeclaredObject(
            resource with { Spec = resource.Spec with { Cluster = Cluster.Metadata.Name } }, ObjectOrigin.Added, "");
        _watcher.WatchToo(declared.SourceFiles());
        _library.Declare(declared);
        _library.RetryFailed(declared.Name());
        return null;
    }

    /// <summary>Orders a deletion. Returns null, or the reason for refusing.</summary>
    public string? Remove(string name)
    {
        if (_library.WhyReadOnly(name) is { } refusal)
        {
            return refusal;
        }

        _library.Remove(name, Cluster.Metadata.Name);
        return null;
    }

    public void Retry(string name) => _library.RetryFailed(name);

    public void FollowEdits()
    {
        try
        {
            if (!_watcher.HasSettledOnChange())
            {
                return;
            }

            var edited = _watcher.Read(Declared);
            if (_workspace.DeclaresCluster && !edited.DeclaresCluster)
            {
                // Falling back to the default cluster would restripe everything.
                throw new ManifestException([$"The MediaCluster {Cluster.Metadata.Name} is gone from the manifests."]);
            }

            Apply(_last?.Complete(edited) ?? edited, _workspace);
            _refusal = null;
        }
        catch (ManifestException error)
        {
            _refusal = error.Problems;
            _terminal.Warn($"The edit is not applied, and nothing has changed:\n{error.Message}");
        }
    }

    private DeclaredObject? Declared(string name) => _store.Find(name)?.Declared;

    private void Apply(Workspace workspace, Workspace? before)
    {
        foreach (var problem in workspace.Problems.Except(before?.Problems ?? []))
        {
            _terminal.Warn(problem);
        }

        foreach (var notice in workspace.Notices.Except(before?.Notices ?? []))
        {
            _terminal.Say(notice);
        }

        if (ApiJson.Write(workspace.Secrets) != ApiJson.Write(before?.Secrets))
        {
            WriteSecrets(workspace);
            foreach (var name in _store.Live.Keys)
            {
                _library.RetryFailed(name);
            }
        }

        if (KubernetesOnly.WarningFor(workspace.Cluster.Spec) is { } warning
            && warning != KubernetesOnly.WarningFor(before?.Cluster.Spec ?? new()))
        {
            _terminal.Warn(warning);
        }

        if (before is not null && ApiJson.Write(workspace.Cluster.Spec) != ApiJson.Write(before.Cluster.Spec))
        {
            _terminal.Say("The cluster's new spec is applied.");
        }

        _library.Apply(workspace, _watcher.Changed);
        _watcher.Applied(_store.Live.Values.SelectMany(stored => stored.Declared.SourceFiles()));
        _workspace = workspace;
    }

    /// <summary>Only ingests read these files, so stored titles play without them.</summary>
    private void WriteSecrets(Workspace workspace)
    {
        try
        {
            SecretFolders.Write(_data.Secrets, workspace.Secrets);
        }
        catch (IOException error)
        {
            _terminal.Warn($"Ingests cannot use the Secrets until rondo up is started again: {error.Message}");
        }
    }
}
