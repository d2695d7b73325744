using Rondo.Api.Manifests;
using Rondo.Cli.Workspaces;

namespace Rondo.Cli.Up;

/// <summary>Notices edits by looking, which works on every file system and through every editor's way of saving.</summary>
internal sealed class WorkspaceWatcher(IReadOnlyList<string> paths)
{
    private Dictionary<string, string?> _read = [];
    private Dictionary<string, string?> _lastSeen = [];

    /// <summary>The local sources of the objects, which count as part of the workspace.</summary>
    public IReadOnlyCollection<string> Sources { get; set; } = [];

    /// <summary>
    /// True once the files have changed and then stayed as they are for one look, so that none is read half written.
    /// </summary>
    public bool HasSettledOnChange()
    {
        var seen = Look();
        var (moving, changed) = (Differences(seen, _lastSeen), Differences(seen, _read));
        _lastSeen = seen;

        // A recording that grows all day must not hold up edits to the manifests.
        return (moving.Count == 0 && changed.Count > 0)
            || (!moving.Exists(ManifestReader.IsManifest) && changed.Exists(ManifestReader.IsManifest));
    }

    /// <exception cref="ManifestException">The edit is broken.</exception>
    public Workspace Read(Func<string, bool> mayBeGone)
    {
        var before = _read;
        _read = _lastSeen = Look();
        var workspace = WorkspaceReader.Read(paths, mayBeGone);

        // A failed save leaves an empty file, which must not pass for an order to delete all that it held.
        var emptied = _read.Keys.Where(file =>
            ManifestReader.IsManifest(file) && before.ContainsKey(file) && new FileInfo(file) is { Exists: true, Length: 0 });
        List<string> problems = [.. emptied.Select(file => $"{file}: it is empty; to delete its objects, leave a comment in it")];
        return problems.Count > 0 ? throw new ManifestException(problems) : workspace;
    }

    private static List<string> Differences(Dictionary<string, string?> a, Dictionary<string, string?> b) =>
        [.. a.Except(b).Concat(b.Except(a)).Select(file => file.Key)];

    private Dictionary<string, string?> Look() =>
        WorkspaceReader.Files(paths).Union(Sources).ToDictionary(file => file, FileStamp.Of);
}
