using Rondo.Api.Clusters;
using Rondo.Api.Manifests;

namespace Rondo.Cli.Workspaces;

/// <summary>Reads what the files declare.</summary>
/// <param name="stored">The objects as they were last declared, by name.</param>
/// <param name="parse">Reads one manifest.</param>
internal sealed class WorkspaceReader(
    WorkspaceFiles paths, IReadOnlyDictionary<string, DeclaredObject> stored, Func<string, ManifestSet> parse)
{
    private const string DefaultCluster = "local";

    /// <summary>These concern the whole cluster, so nothing is applied while there is one.</summary>
    private readonly List<string> _fatal = [];
    private readonly List<string> _problems = [];
    private readonly HashSet<string> _faultyFiles = [];

    /// <exception cref="ManifestException">Anything is wrong. The exception lists every problem.</exception>
    public static Workspace ReadStrictly(IReadOnlyList<string> paths)
    {
        var workspace = new WorkspaceReader(new(paths), new Dictionary<string, DeclaredObject>(), ManifestReader.ReadFile).Read();
        return workspace.Problems.Count == 0 ? workspace : throw new ManifestException(workspace.Problems);
    }

    /// <exception cref="ManifestException">A path does not exist, or the cluster or a Secret is at fault.</exception>
    public Workspace Read()
    {
        List<string> leftOut = [];
        var files = paths.List(leftOut.Add);

        // A media file may be absent, because its object is stored.
        var absent = files.Where(file => !File.Exists(file)).ToHashSet();
        _fatal.AddRange(absent.Except(stored.Values.Select(one => one.File)).Select(file => $"{file}: no such file or folder"));
        files.RemoveAll(absent.Contains);

        var manifests = files.Where(ManifestReader.IsManifest).Select(ReadManifest).OfType<ManifestSet>().ToList();
        var located = manifests.SelectMany(manifest => manifest.Objects).ToList();
        var clusters = manifests.SelectMany(manifest => manifest.Clusters).ToList();
        var cluster = clusters.FirstOrDefault()?.Resource
            ?? new MediaCluster { Metadata = new() { Name = located.FirstOrDefault()?.Resource.Spec.Cluster ?? DefaultCluster } };
        var name = cluster.Metadata.Name;
        _fatal.AddRange(clusters.Skip(1)
            .Select(at => $"{at.File}:{at.Line}: a second MediaCluster; merge it with that at {clusters[0].File}:{clusters[0].Line}"));
        foreach (var at in located.Where(at => at.Resource.Spec.Cluster != name))
        {
            _problems.Add($"{at.File}:{at.Line}: spec.cluster: is {at.Resource.Spec.Cluster}, but the cluster here is {name}");
            _faultyFiles.Add(at.File);
        }

        List<DeclaredObject> objects =
            [.. located.Where(at => at.Resource.Spec.Cluster == name)
                .Select(at => new DeclaredObject(at.Resource, ObjectOrigin.Manifest, at.File))];
        var folders = new FolderObjects(paths, stored, name);
        objects = [.. objects.Concat(folders.Of(files, objects, _faultyFiles)).GroupBy(declared => declared.Name()).Select(OneOf)];
        var secrets = manifests.SelectMany(manifest => manifest.Secrets).GroupBy(at => at.Resource.Metadata.Name)
            .ToDictionary(same => same.Key, same => same.Last().Resource.Data ?? new Dictionary<string, byte[]>());
        _fatal.AddRange(cluster.Spec.AllSecretNames.Where(secret => secrets.GetValueOrDefault(secret) is not { Count: > 0 })
            .Select(secret => $"{clusters[0].File}: no manifest has a Secret {secret} with a key in it, which the spec names"));
        return _fatal.Count > 0
            ? throw new ManifestException([.. _fatal, .. _problems])
            : new(cluster, DeclaresCluster: clusters.Count > 0, objects, secrets, [.. manifests.SelectMany(manifest => manifest.Notices)])
            {
                Problems = _problems,
                LeftOut = [.. leftOut, .. folders.LeftOut],
                Lost = folders.Lost,
                FaultyFiles = _faultyFiles,
            };
    }

    /// <summary>Running without a cluster that could not be read might turn its signing off.</summary>
    private static bool MayDeclareCluster(string file)
    {
        try
        {
            return File.ReadLines(file).Any(line => line.Contains(nameof(MediaCluster), StringComparison.OrdinalIgnoreCase));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return true;
        }
    }

    private ManifestSet? ReadManifest(string file)
    {
        try
        {
            return parse(file);
        }
        catch (ManifestException error)
        {
            (MayDeclareCluster(file) ? _fatal : _problems).AddRange(error.Problems);
            _faultyFiles.Add(file);
            return null;
        }
    }

    /// <summary>The object that has the name keeps it, so that a new file cannot replace a title by accident.</summary>
    private DeclaredObject OneOf(IGrouping<string, DeclaredObject> same)
    {
        var kept = same.FirstOrDefault(declared => declared.File == stored.GetValueOrDefault(same.Key)?.File) ?? same.First();
        _problems.AddRange(same.Where(other => !ReferenceEquals(other, kept))
            .Select(other => $"{other.File}: two objects are named {same.Key}; the other is from {kept.File}, and this one is left out"));
        return kept;
    }
}
