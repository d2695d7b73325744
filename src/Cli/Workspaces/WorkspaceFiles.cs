using Rondo.Api.Manifests;
using Rondo.Api.Objects;

namespace Rondo.Cli.Workspaces;

/// <summary>The paths that <c>rondo up</c> or <c>rondo plan</c> is given, and the files that they stand for.</summary>
/// <param name="recursive">Whether a folder's subfolders count.</param>
internal sealed class WorkspaceFiles(IEnumerable<string> paths, bool recursive = false)
{
    /// <summary><c>rondo export</c> leaves this file at the top of its folder, whose subfolders then always count.</summary>
    public const string ExportMark = ".rondo-export";

    private readonly Dictionary<string, bool> _paths = paths
        .Select(path => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)))
        .Distinct()
        .ToDictionary(path => path, path => recursive || File.Exists(Path.Combine(path, ExportMark)));

    /// <summary>A folder to leave out, such as the data folder.</summary>
    public string? Excluded { get; init; }

    /// <summary>Each path itself, or a folder's manifests, media and subtitles. A media file brings the subtitles beside it.</summary>
    /// <param name="leftOut">Is told of each folder that is not entered, with the cause.</param>
    public List<string> List(Action<string>? leftOut = null) => [.. _paths.Keys.SelectMany(path => FilesAt(path, leftOut)).Distinct()];

    public bool IsNamed(string file) => _paths.ContainsKey(file);

    /// <summary>Whether the file is one of those that are listed, or would be if it existed.</summary>
    public bool Covers(string file) => IsNamed(file) || FolderOf(file) is not null;

    /// <summary>A media file's path below its given folder, less its extension.</summary>
    public string PlaceOf(string file) =>
        Path.ChangeExtension(
            !IsNamed(file) && FolderOf(file) is { } folder ? Path.GetRelativePath(folder, file) : Path.GetFileName(file), null);

    /// <summary>The folders that a media file lies in, below the given one; null when there are none.</summary>
    public string? CollectionOf(string file) => CollectionPaths.Plain(Path.GetDirectoryName(PlaceOf(file))) is { Length: > 0 } path
        ? path[..Math.Min(path.Length, CollectionPaths.MaxLength)]
        : null;

    private string? FolderOf(string file) => _paths
        .Where(given => given.Value
            ? file.StartsWith(given.Key + Path.DirectorySeparatorChar, StringComparison.Ordinal)
            : Path.GetDirectoryName(file) == given.Key)
        .Select(given => given.Key)
        .MaxBy(folder => folder.Length);

    private IEnumerable<string> FilesAt(string path, Action<string>? leftOut)
    {
        if (Directory.Exists(path))
        {
            return FilesIn(new(path), _paths[path], leftOut).Order(StringComparer.Ordinal);
        }

        var beside = MediaFiles.IsMedia(path) && File.Exists(path)
            ? Directory.EnumerateFiles(
                Path.GetDirectoryName(path)!, $"{Path.GetFileNameWithoutExtension(path)}.*", new EnumerationOptions())
            : [];
        return beside.Where(MediaFiles.IsSubtitles).Order(StringComparer.Ordinal).Prepend(path);
    }

    private List<string> FilesIn(DirectoryInfo folder, bool isDeep, Action<string>? leftOut)
    {
        List<string> files = [];
        try
        {
            foreach (var entry in folder.EnumerateFileSystemInfos()
                .Where(entry => !entry.Name.StartsWith('.') && entry.FullName != Excluded))
            {
                var path = entry.FullName;
                if (entry is FileInfo)
                {
                    files.AddRange(
                        ManifestReader.IsManifest(path) || MediaFiles.IsMedia(path) || MediaFiles.IsSubtitles(path) ? [path] : []);
                }
                else if (isDeep && entry is DirectoryInfo { LinkTarget: null } inner)
                {
                    files.AddRange(FilesIn(inner, isDeep, leftOut));
                }
                else if (!IsNamed(path))
                {
                    // A link may lead in a circle.
                    leftOut?.Invoke($"{path}: {(isDeep ? "a link to a folder is not followed" : "subfolders need --recursive")}");
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            leftOut?.Invoke($"{folder.FullName}: the folder cannot be read. {error.Message}");
        }

        return files;
    }
}
