using Rondo.Api.Manifests;

namespace Rondo.Cli.Workspaces;

/// <summary>The paths that <c>rondo up</c> or <c>rondo plan</c> is given, and the files that they stand for.</summary>
/// <param name="recursive">Whether a folder's subfolders count.</param>
internal sealed class WorkspaceFiles(IEnumerable<string> paths, bool recursive = false)
{
    private readonly string[] _paths = [.. paths.Select(path => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)))];

    /// <summary>A folder to leave out, such as the data folder.</summary>
    public string? Excluded { get; init; }

    /// <summary>Each path itself, or a folder's manifests, media and subtitles. A media file brings the subtitles beside it.</summary>
    public List<string> List() => [.. _paths.SelectMany(FilesAt).Distinct()];

    public bool IsNamed(string file) => _paths.Contains(file);

    /// <summary>The given folder that a file lies in; null when it lies in none.</summary>
    public string? FolderOf(string file) => _paths
        .Where(folder => recursive
            ? file.StartsWith(folder + Path.DirectorySeparatorChar, StringComparison.Ordinal)
            : Path.GetDirectoryName(file) == folder)
        .MaxBy(folder => folder.Length);

    /// <summary>What a media file's object is called.</summary>
    public string NameOf(string file) =>
        !IsNamed(file) && FolderOf(file) is { } folder ? MediaFiles.NameOf(file, folder) : MediaFiles.NameOf(file);

    private IEnumerable<string> FilesAt(string path)
    {
        if (Directory.Exists(path))
        {
            return FilesIn(new(path)).Order(StringComparer.Ordinal);
        }

        var beside = MediaFiles.IsMedia(path) && File.Exists(path)
            ? Directory.EnumerateFiles(
                Path.GetDirectoryName(path)!, $"{Path.GetFileNameWithoutExtension(path)}.*", new EnumerationOptions())
            : [];
        return beside.Where(MediaFiles.IsSubtitles).Order(StringComparer.Ordinal).Prepend(path);
    }

    /// <summary>A link to a folder is not followed, since it may lead in a circle.</summary>
    private IEnumerable<string> FilesIn(DirectoryInfo folder) => folder.EnumerateFileSystemInfos("*", new EnumerationOptions())
        .Where(entry => !entry.Name.StartsWith('.') && entry.FullName != Excluded)
        .SelectMany(entry => entry switch
        {
            DirectoryInfo { LinkTarget: null } inner when recursive => FilesIn(inner),
            FileInfo { FullName: var file } when ManifestReader.IsManifest(file) || MediaFiles.IsMedia(file)
                || MediaFiles.IsSubtitles(file) => [file],
            _ => [],
        });
}
