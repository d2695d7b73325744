using Rondo.Api.Manifests;
using Rondo.Cli.Workspaces;

namespace Rondo.Cli.Up;

/// <summary>Detects edits by polling, which works on every file system and with every editor's way of saving.</summary>
internal sealed class WorkspaceWatcher(WorkspaceFiles paths, StillFiles files)
{
    /// <summary>One call is skipped for each this many files, so that polling a large workspace costs no more on average.</summary>
    private const int FilesEachCall = 1000;

    private readonly Dictionary<string, ManifestSet> _manifests = [];
    private readonly HashSet<string> _changed = [];
    private HashSet<string> _sources = [];

    // The stamp of each file when the workspace was last read, and when it was last polled.
    private Dictionary<string, string?> _read = [];
    private Dictionary<string, string?> _lastSeen = [];
    private int _callsToSkip;

    /// <summary>The files that came, went or changed between the last workspace that was applied and the last read.</summary>
    public IReadOnlySet<string> Changed => _changed;

    /// <param name="sources">The local sources of all objects, which count as part of the workspace.</param>
    public void Applied(IEnumerable<string> sources)
    {
        _changed.Clear();
        _sources = [.. sources];
    }

    public void WatchToo(IEnumerable<string> sources)
    {
        foreach (var source in sources)
        {
            var isNew = _sources.Add(source);
            if (isNew && !_read.ContainsKey(source))
            {
                var stamp = files.StateOf(source);
                _read[source] = stamp;
                _lastSeen[source] = stamp;
            }
        }
    }

    /// <summary>True once files have changed and then stayed the same for one poll, so that none is read half written.</summary>
    public bool HasSettledOnChange()
    {
        if (_callsToSkip > 0)
        {
            _callsToSkip--;
            return false;
        }

        var seen = Poll();
        var stillChanging = Differences(seen, _lastSeen);
        var changed = Differences(seen, _read);
        var manifestStillChanging = stillChanging.Exists(ManifestReader.IsManifest);
        _lastSeen = seen;
        _callsToSkip = manifestStillChanging ? 0 : seen.Count / FilesEachCall;

        // Settled manifests are enough, because a folder that is being filled must not hold up edits to them.
        var allSettled = stillChanging.Count == 0 && changed.Count > 0;
        var manifestsSettled = !manifestStillChanging && changed.Exists(ManifestReader.IsManifest);
        return allSettled || manifestsSettled;
    }

    /// <summary>Parses only the manifests that have changed.</summary>
    /// <exception cref="ManifestException">The edit is broken in a way that concerns the whole cluster.</exception>
    public Workspace Read(IReadOnlyDictionary<string, DeclaredObject> stored)
    {
        var before = _read;
        _read = Poll();
        _lastSeen = _read;
        foreach (var file in Differences(_read, before))
        {
            _changed.Add(file);
            _manifests.Remove(file);
        }

        return new WorkspaceReader(paths, stored, ReadManifest).Read();
    }

    private ManifestSet ReadManifest(string file)
    {
        // A failed save leaves an empty file, which must not be taken as the end of all the objects that it declared.
        if (new FileInfo(file) is { Exists: true, Length: 0 })
        {
            throw new ManifestException([$"{file}: it is empty; to take its objects out, leave a comment in it"]);
        }

        if (!_manifests.TryGetValue(file, out var manifest))
        {
            manifest = ManifestReader.ReadFile(file);
            _manifests[file] = manifest;
        }

        return manifest;
    }

    private static List<string> Differences(Dictionary<string, string?> a, Dictionary<string, string?> b) =>
    [
        .. a.Keys.Where(file => !b.TryGetValue(file, out var stamp) || stamp != a[file]),
        .. b.Keys.Where(file => !a.ContainsKey(file)),
    ];

    private Dictionary<string, string?> Poll()
    {
        var seen = paths.List().Union(_sources)
            .ToDictionary(file => file, file => ManifestReader.IsManifest(file) ? FileStamp.Of(file) : files.StateOf(file));
        files.ForgetAllBut(seen.ContainsKey);
        return seen;
    }
}
