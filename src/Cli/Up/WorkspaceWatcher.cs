using Rondo.Api.Manifests;
using Rondo.Cli.Workspaces;

namespace Rondo.Cli.Up;

/// <summary>Notices edits by looking, which works on every file system and through every editor's way of saving.</summary>
internal sealed class WorkspaceWatcher(IReadOnlyList<string> paths)
{
    /// <summary>A larger workspace is looked at on every second call, or every third, so that watching it costs no more.</summary>
    private const int FilesEachCall = 1000;

    private readonly Dictionary<string, ManifestSet> _manifests = [];
    private readonly HashSet<string> _changed = [];
    private HashSet<string> _sources = [];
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
        foreach (var source in sources.Where(source => _sources.Add(source) && !_read.ContainsKey(source)))
        {
            _read[source] = _lastSeen[source] = FileStamp.Of(source);
        }
    }

    /// <summary>
    /// True once the files have changed and then stayed as they are for one look, so that none is read half written.
    /// </summary>
    public bool HasSettledOnChange()
    {
        if (_callsToSkip-- > 0)
        {
            return false;
        }

        var seen = Look();
        var moving = Differences(seen, _lastSeen);
        var changed = Differences(seen, _read);
        _lastSeen = seen;
        _callsToSkip = moving.Exists(ManifestReader.IsManifest) ? 0 : seen.Count / FilesEachCall;

        // A recording that grows all day must not hold up edits to the manifests.
        return (moving.Count == 0 && changed.Count > 0)
            || (!moving.Exists(ManifestReader.IsManifest) && changed.Exists(ManifestReader.IsManifest));
    }

    /// <summary>Parses only the manifests that have changed.</summary>
    /// <exception cref="ManifestException">The edit is broken.</exception>
    public Workspace Read(Func<string, bool> mayBeGone)
    {
        var before = _read;
        _read = _lastSeen = Look();
        foreach (var file in Differences(_read, before))
        {
            _changed.Add(file);
            _manifests.Remove(file);
        }

        var workspace = WorkspaceReader.Read(
            paths, mayBeGone, file => _manifests.GetValueOrDefault(file) ?? (_manifests[file] = ManifestReader.ReadFile(file)));

        // A failed save leaves an empty file, which must not pass for an order to delete all that it held.
        var emptied = _changed.Where(file =>
            ManifestReader.IsManifest(file) && before.ContainsKey(file) && new FileInfo(file) is { Exists: true, Length: 0 });
        List<string> problems = [.. emptied.Select(file => $"{file}: it is empty; to delete its objects, leave a comment in it")];
        return problems.Count > 0 ? throw new ManifestException(problems) : workspace;
    }

    private static List<string> Differences(Dictionary<string, string?> a, Dictionary<string, string?> b) =>
    [
        .. a.Keys.Where(file => !b.TryGetValue(file, out var stamp) || stamp != a[file]),
        .. b.Keys.Where(file => !a.ContainsKey(file)),
    ];

    private Dictionary<string, string?> Look() =>
        WorkspaceReader.Files(paths).Union(_sources).ToDictionary(file => file, FileStamp.Of);
}
