using Rondo.Api.Clusters;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;

namespace Rondo.Cli.Workspaces;

/// <summary>Reads the paths that <c>rondo up</c> and <c>rondo plan</c> are given.</summary>
internal static class WorkspaceReader
{
    private const string DefaultCluster = "local";

    /// <summary>The files that the paths name: each path itself, or a folder's manifests and media, without subfolders.</summary>
    public static List<string> Files(IEnumerable<string> paths) => [.. paths.Select(Path.GetFullPath).SelectMany(FilesAt).Distinct()];

    /// <param name="mayBeGone">Whether a media file may be absent, because its object is stored.</param>
    /// <param name="parse">Reads one manifest, for a caller that remembers them.</param>
    /// <exception cref="ManifestException">Something is wrong. The exception lists every problem.</exception>
    public static Workspace Read(IReadOnlyList<string> paths, Func<string, bool> mayBeGone, Func<string, ManifestSet>? parse = null)
    {
        List<string> problems = [];
        var files = Files(paths);
        foreach (var file in files.Where(file => !File.Exists(file) && !mayBeGone(file)))
        {
            problems.Add($"{file}: no such file or folder");
        }

        files.RemoveAll(file => !File.Exists(file));
        var manifests = ReadManifests(files, parse ?? ManifestReader.ReadFile, problems);
        var located = manifests.SelectMany(manifest => manifest.Objects).ToList();
        var clusters = manifests.SelectMany(manifest => manifest.Clusters).ToList();
        var cluster = clusters.FirstOrDefault()?.Resource
            ?? new MediaCluster { Metadata = new() { Name = located.FirstOrDefault()?.Resource.Spec.Cluster ?? DefaultCluster } };
        var name = cluster.Metadata.Name;
        foreach (var at in clusters.Skip(1))
        {
            problems.Add($"{at.File}:{at.Line}: a second MediaCluster; the first is at {clusters[0].File}:{clusters[0].Line}");
        }

        foreach (var at in located.Where(at => at.Resource.Spec.Cluster != name))
        {
            problems.Add($"{at.File}:{at.Line}: spec.cluster: is {at.Resource.Spec.Cluster}, but the cluster here is {name}");
        }

        List<DeclaredObject> objects = [.. located.Select(at => new DeclaredObject(at.Resource, ObjectOrigin.Manifest, at.File))];
        objects.AddRange(MediaObjects(files, paths, objects, name).ToList());
        foreach (var same in objects.GroupBy(declared => declared.Name()).Where(same => same.Count() > 1))
        {
            problems.Add($"{same.Last().File}: two objects are named {same.Key}; the other is from {same.First().File}");
        }

        var secrets = manifests.SelectMany(manifest => manifest.Secrets).GroupBy(at => at.Resource.Metadata.Name)
            .ToDictionary(same => same.Key, same => same.Last().Resource.Data ?? new Dictionary<string, byte[]>());
        if (cluster.Spec.Playback.Signing?.SecretName is { } signing && secrets.GetValueOrDefault(signing) is not { Count: > 0 })
        {
            problems.Add($"{clusters[0].File}: spec.playback.signing: no manifest has a Secret {signing} with a key in it");
        }

        if (problems.Count > 0)
        {
            throw new ManifestException(problems);
        }

        return new(cluster, DeclaresCluster: clusters.Count > 0, objects, secrets, [.. manifests.SelectMany(manifest => manifest.Notices)]);
    }

    private static IEnumerable<string> FilesAt(string path)
    {
        if (!Directory.Exists(path))
        {
            return [path];
        }

        return Directory.EnumerateFiles(path)
            .Where(file => !Path.GetFileName(file).StartsWith('.') && (ManifestReader.IsManifest(file) || MediaFiles.IsMedia(file)))
            .Order(StringComparer.Ordinal);
    }

    /// <summary>
    /// Makes an object for each media file. A file found in a folder is skipped if a manifest uses it as a source, or declares an
    /// object of the same name.
    /// </summary>
    private static IEnumerable<DeclaredObject> MediaObjects(
        List<string> files, IReadOnlyList<string> paths, List<DeclaredObject> declared, string cluster)
    {
        var named = paths.Select(Path.GetFullPath).ToHashSet();
        var used = declared.SelectMany(other => other.SourceFiles()).ToHashSet();
        var names = declared.Select(other => other.Name()).ToHashSet();
        return files
            .Where(file => !ManifestReader.IsManifest(file))
            .Where(file => named.Contains(file) || (!used.Contains(file) && !names.Contains(MediaFiles.NameOf(file))))
            .Select(file => new DeclaredObject(
                new MediaObject
                {
                    Metadata = new() { Name = MediaFiles.NameOf(file) },
                    Spec = new() { Cluster = cluster, Source = new() { Path = Path.GetFileName(file) } },
                },
                ObjectOrigin.MediaFile,
                file));
    }

    private static List<ManifestSet> ReadManifests(List<string> files, Func<string, ManifestSet> parse, List<string> problems)
    {
        List<ManifestSet> manifests = [];
        foreach (var file in files.Where(ManifestReader.IsManifest))
        {
            try
            {
                manifests.Add(parse(file));
            }
            catch (ManifestException error)
            {
                problems.AddRange(error.Problems);
            }
        }

        return manifests;
    }
}
