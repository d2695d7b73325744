using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;
using Rondo.Cli.Processes;
using Rondo.Cli.Up.Objects;
using Rondo.Cli.Workspaces;

namespace Rondo.Cli.Up;

/// <summary>Follows the files that <c>rondo up</c> was given. Callers must serialise their calls to its methods.</summary>
internal sealed class LiveWorkspace
{
    private readonly DataFolder _data;
    private readonly ObjectStore _store;
    private readonly Terminal _terminal;
    private readonly FileObjects _objects;
    private readonly Action<string> _changed;
    private readonly WorkspaceWatcher _watcher;
    private readonly LastCluster? _last;

    /// <summary>The files of stored videos, less their extensions. It is made when needed, and lasts for one look at the files.</summary>
    private HashSet<string>? _playing;
    private volatile Workspace _workspace;
    private volatile IReadOnlyList<string>? _refusal;
    private volatile IReadOnlyList<string> _leftOut = [];

    /// <param name="changed">Told of each object that needs a reconcile.</param>
    public LiveWorkspace(UpSettings settings, DataFolder data, ObjectStore store, Terminal terminal, Action<string> changed)
    {
        _data = data;
        _store = store;
        _terminal = terminal;
        var paths = new WorkspaceFiles(settings.Paths, settings.Recursive) { Excluded = data.Root };
        var files = new StillFiles(WouldReplace);
        _changed = changed;
        _objects = new(store, paths, files, changed);
        _watcher = new(paths, files);
        var declared = _watcher.Read(Declared());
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
    public IReadOnlyList<string> Problems => [.. _refusal ?? _workspace.Problems, .. _leftOut];

    /// <summary>A lost file is no longer worth a word once its object has been deleted or given another source.</summary>
    public IReadOnlyList<string> LeftOut => [.. _workspace.LeftOut, .. _workspace.Lost.Where(IsStillLost).Select(DescribeLoss)];

    /// <summary>Follows the local sources of an object that no file declares.</summary>
    public void WatchToo(DeclaredObject added) => _watcher.WatchToo(added.SourceFiles());

    public void FollowEdits()
    {
        _playing = null;
        ApplyEdits();
        _objects.DeclareWaiting();
        foreach (var problem in _objects.Problems.Except(_leftOut))
        {
            _terminal.Warn(problem);
        }

        _leftOut = _objects.Problems;
    }

    private static string DescribeLoss(DeclaredObject lost) =>
        $"{lost.File}: the file is gone. \"{lost.Resource.DisplayName()}\" plays on until you delete it";

    private bool IsStillLost(DeclaredObject lost) => _store.Live.GetValueOrDefault(lost.Name())?.Declared.File == lost.File;

    private void ApplyEdits()
    {
        try
        {
            if (!_watcher.HasSettledOnChange())
            {
                return;
            }

            var edited = _watcher.Read(Declared());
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

    private Dictionary<string, DeclaredObject> Declared() => _store.All.ToDictionary(one => one.Declared.Name(), one => one.Declared);

    /// <summary>A file of another extension may replace a video too.</summary>
    private bool WouldReplace(string file)
    {
        _playing ??= [.. _store.All.Where(stored => stored.Status()?.Version is not null)
            .SelectMany(stored => stored.Declared.SourceFiles()).Select(source => Path.ChangeExtension(source, null))];
        return _playing.Contains(Path.ChangeExtension(file, null));
    }

    private void Apply(Workspace workspace, Workspace? before)
    {
        foreach (var problem in workspace.Problems.Except(before?.Problems ?? []))
        {
            _terminal.Warn(problem);
        }

        foreach (var notice in workspace.Notices.Concat(workspace.LeftOut).Except([.. before?.Notices ?? [], .. before?.LeftOut ?? []]))
        {
            _terminal.Say(notice);
        }

        if (ApiJson.Write(workspace.Secrets) != ApiJson.Write(before?.Secrets))
        {
            WriteSecrets(workspace);
            RetryFailed();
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

        _objects.Apply(workspace, _watcher.Changed);
        var all = _store.Live.Values.Select(stored => stored.Declared).Concat(workspace.Objects);
        _watcher.Applied(all.SelectMany(declared => declared.SourceFiles()));
        _workspace = workspace;
    }

    private void RetryFailed()
    {
        foreach (var stored in _store.Live.Values.Where(stored => stored.Status()?.Failure is not null))
        {
            _store.Put(stored.With(stored.Resource().WithAnnotation(ObjectAnnotations.Retry, $"{DateTime.UtcNow:O}")));
            _changed(stored.Declared.Name());
        }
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
