using System.Text.Json;
using System.Text.RegularExpressions;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Api.Text;
using Rondo.Cli.Workspaces;
using Rondo.Library;

namespace Rondo.Cli.Export;

/// <summary>The folder of an export. Its journal says which files are the export's own, and which titles are whole.</summary>
internal sealed partial class ExportFolder : IDisposable
{
    /// <summary>Leaves room for a suffix and extensions, where a name may have 255 bytes.</summary>
    private const int MaxNameBytes = 180;

    private readonly StreamWriter _journal;
    private readonly Dictionary<string, Entry> _entries = [];

    /// <summary>By the folded stem, since a folder on a stick or a Mac ignores case.</summary>
    private readonly Dictionary<string, string> _owners = [];

    public ExportFolder(string path)
    {
        Root = Directory.CreateDirectory(path).FullName;
        var file = new FileStream(
            Path.Combine(Root, WorkspaceFiles.ExportMark), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        using (var reader = new StreamReader(file, leaveOpen: true))
        {
            foreach (var entry in reader.ReadToEnd().Split('\n').Select(Parse).OfType<Entry>())
            {
                Remember(entry);
            }
        }

        _journal = new(file) { AutoFlush = true };
        Scratch = Path.Combine(Root, $"{WorkspaceFiles.ExportMark}-work");
        Directory.CreateDirectory(Scratch).Delete(recursive: true);
    }

    public string Root { get; }

    /// <summary>Beside the files, so that finishing one is a rename.</summary>
    public string Scratch { get; }

    public bool Has(string name, string stamp) =>
        _entries.GetValueOrDefault(name) is { } entry && entry.Stamp == stamp
            && entry.Files.All(file => File.Exists(Path.Combine(Root, file)));

    /// <summary>Where a title's files go, less their extensions. No other title has it, and no file that somebody else put there.</summary>
    public string StemFor(MediaObject resource)
    {
        var name = resource.Metadata.Name;
        var steps = CollectionPaths.Plain(resource.Spec.Collection).Split('/', StringSplitOptions.RemoveEmptyEntries);
        var plain = Path.Combine([.. steps.Append(resource.DisplayName()).Select(SafeName)]);
        return Enumerable.Range(1, int.MaxValue - 1).Select(turn => turn == 1 ? plain : $"{plain} ({turn})")
            .First(stem => _owners.TryGetValue(Folding.ForSearch(stem), out var owner) ? owner == name : !IsOccupied(stem));
    }

    /// <summary>Moves a title's files into place, and then deletes those that it had before.</summary>
    /// <param name="files">Named as they are to be. The manifest is last.</param>
    public void Commit(string name, string stem, string stamp, IReadOnlyList<string> files)
    {
        var folder = Path.GetDirectoryName(stem)!;
        var placed = files.Select(file => Path.Combine(folder, Path.GetFileName(file))).ToList();
        var former = _entries.GetValueOrDefault(name)?.Files.Except(placed).ToList() ?? [];
        Note(new(name, stem, Stamp: null, [.. placed, .. former]));
        Directory.CreateDirectory(Path.Combine(Root, folder));
        foreach (var (file, place) in files.Zip(placed))
        {
            using (var written = new FileStream(file, FileMode.Open))
            {
                written.Flush(flushToDisk: true);
            }

            File.Move(file, Path.Combine(Root, place), overwrite: true);
        }

        DurableFiles.SyncFolder(Path.Combine(Root, folder));
        foreach (var file in former.Select(file => Path.Combine(Root, file)).Where(File.Exists))
        {
            File.Delete(file);
        }

        Note(new(name, stem, stamp, placed));
    }

    public void Dispose()
    {
        Directory.CreateDirectory(Scratch).Delete(recursive: true);
        _journal.Dispose();
    }

    /// <summary>A name that Windows takes too, and that is neither hidden nor a step upward.</summary>
    private static string SafeName(string text)
    {
        var bytes = 0;
        var kept = Forbidden().Replace(text, "_").EnumerateRunes().TakeWhile(rune => (bytes += rune.Utf8SequenceLength) <= MaxNameBytes);
        return string.Concat(kept).Trim('.', ' ') is { Length: > 0 } name ? name : "_";
    }

    /// <summary>Null for a line that an interruption has cut short.</summary>
    private static Entry? Parse(string line)
    {
        try
        {
            return ApiJson.Read<Entry>(line);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    [GeneratedRegex(@"[/\\:*?""<>|\p{Cc}]")]
    private static partial Regex Forbidden();

    private bool IsOccupied(string stem) => new DirectoryInfo(Path.GetDirectoryName(Path.Combine(Root, stem))!) is { Exists: true } folder
        && folder.EnumerateFileSystemInfos($"{Path.GetFileName(stem)}.*").Any(entry => entry.Name != Path.GetFileName(stem));

    private void Note(Entry entry)
    {
        _journal.Write($"\n{ApiJson.Write(entry)}");
        Remember(entry);
    }

    private void Remember(Entry entry)
    {
        _entries[entry.Name] = entry;
        _owners[Folding.ForSearch(entry.Stem)] = entry.Name;
    }

    /// <param name="Stamp">Changes when the title does. Null while its files are being moved into place.</param>
    private sealed record Entry(string Name, string Stem, string? Stamp, IReadOnlyList<string> Files);
}
