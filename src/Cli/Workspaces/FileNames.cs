using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.Cli.Workspaces;

/// <summary>Gives each media file the name of its object. A stored object keeps its name, wherever its file goes.</summary>
/// <param name="stored">The objects as they were last declared, by name.</param>
internal sealed class FileNames(WorkspaceFiles paths, IReadOnlyDictionary<string, DeclaredObject> stored)
{
    private const int SuffixLetters = 6;

    private readonly Dictionary<string, string> _names = [];

    /// <summary>The stored objects of media files that no file has been matched with yet.</summary>
    private readonly List<DeclaredObject> _unmatched = [.. stored.Values.Where(one => one.Origin == ObjectOrigin.MediaFile)];

    /// <summary>The stored objects whose files are gone. Valid once the names are given.</summary>
    public IEnumerable<DeclaredObject> Lost => _unmatched.Where(one => paths.Covers(one.File) && !File.Exists(one.File));

    /// <param name="taken">The names that manifests declare.</param>
    /// <returns>By file.</returns>
    public Dictionary<string, string> Give(IReadOnlyList<string> files, IReadOnlySet<string> taken)
    {
        Match(files, file => file, one => one.File);

        // Moving or renaming a file keeps its size and time. Where several have the same, the rest of the path decides.
        foreach (var rest in (Func<string, string?>[])[Path.GetFileName, Path.GetDirectoryName, _ => ""])
        {
            Match(
                files,
                file => $"{FileStamp.Of(file)}/{rest(file)}",
                one => File.Exists(one.File) || one.SourceStamp() is not { } stamp ? null : $"{stamp}/{rest(one.File)}");
        }

        // talk.mp4 takes the place of talk.mov.
        Match(files, file => Path.ChangeExtension(file, null), one => File.Exists(one.File) ? null : Path.ChangeExtension(one.File, null));

        // The whole folder is given under another path.
        foreach (var nameOf in (Func<string, string>[])[ObjectNames.Readable, ObjectNames.From])
        {
            Match(
                files,
                file => $"{nameOf(paths.PlaceOf(file))}/{Path.GetFileNameWithoutExtension(file)}",
                one => paths.Covers(one.File) ? null : $"{one.Name()}/{Path.GetFileNameWithoutExtension(one.File)}");
        }

        HashSet<string> used = [.. taken, .. stored.Keys];
        var others = stored.Values.Where(one => one.Origin != ObjectOrigin.MediaFile && !taken.Contains(one.Name()))
            .ToLookup(one => one.Resource.Spec.Source?.Path, one => one.Name());
        foreach (var file in files.Where(file => !_names.ContainsKey(file)))
        {
            // An object that was restored, or that a manifest had, goes on as the file's.
            _names[file] = others[Path.GetFileName(file)].FirstOrDefault(name => IsNameOf(file, name) && !_names.ContainsValue(name))
                ?? Candidates(file).First(used.Add);
        }

        return _names;
    }

    /// <summary>Two courses may each have a Lecture 1.mp4, and neither must get the other's links and edits.</summary>
    private static bool AreDifferentVideos(string file, string storedFile) =>
        file != storedFile && FileStamp.SizeOf(storedFile) is { } size && size != FileStamp.SizeOf(file);

    private bool IsNameOf(string file, string name) =>
        name == ObjectNames.Readable(paths.PlaceOf(file)) || name == ObjectNames.From(paths.PlaceOf(file));

    /// <summary>They follow from the file's place alone, so that the same folder gives the same links again.</summary>
    private IEnumerable<string> Candidates(string file)
    {
        var place = paths.PlaceOf(file);
        var plain = ObjectNames.Readable(place);
        var suffixes = Enumerable.Range(0, int.MaxValue).Select(turn => Digests.Of($"{place}{Path.GetExtension(file)}/{turn}"));
        return suffixes.Select(suffix => $"{plain}-{suffix[..SuffixLetters]}").Prepend(plain);
    }

    /// <summary>Pairs the files and the objects that are each alone with their key.</summary>
    private void Match(IReadOnlyList<string> files, Func<string, string> ofFile, Func<DeclaredObject, string?> ofObject)
    {
        var objects = _unmatched.ToLookup(ofObject);
        if (objects.All(same => same.Key is null))
        {
            return;
        }

        HashSet<string> matched = [];
        foreach (var same in files.Where(file => !_names.ContainsKey(file)).GroupBy(ofFile).ToList())
        {
            if (same.ToList() is [var file] && objects[same.Key].ToList() is [var one] && !AreDifferentVideos(file, one.File))
            {
                _names[file] = one.Name();
                matched.Add(one.Name());
            }
        }

        _unmatched.RemoveAll(one => matched.Contains(one.Name()));
    }
}
