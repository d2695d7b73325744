using Rondo.Api.Manifests;
using Rondo.Api.Objects;

namespace Rondo.Cli.Workspaces;

/// <summary>Makes an object of each media file. The file decides its source and subtitle files, and the API may edit the rest.</summary>
/// <param name="stored">The objects as they were last declared, by name.</param>
internal sealed class FolderObjects(WorkspaceFiles paths, IReadOnlyDictionary<string, DeclaredObject> stored, string cluster)
{
    private const int MaxSubtitles = 32;

    /// <summary>See <see cref="Workspace.LeftOut"/>.</summary>
    public List<string> LeftOut { get; } = [];

    public List<DeclaredObject> Lost { get; } = [];

    /// <param name="declared">The manifests' objects. A file in a folder that one of them is about gets no object of its own.</param>
    /// <param name="faultyManifests">A file that one of these names must not become an object meanwhile.</param>
    public List<DeclaredObject> Of(List<string> files, List<DeclaredObject> declared, IReadOnlySet<string> faultyManifests)
    {
        var used = declared.SelectMany(other => other.SourceFiles()).ToHashSet();
        var names = declared.Select(other => other.Name()).ToHashSet();
        var exported = declared.Where(other => other.Resource.Spec.Rope is not null).Select(other => Stem(other.File)).ToHashSet();
        var known = stored.Values.Select(one => one.File).ToHashSet();
        var mentions = faultyManifests.SelectMany(File.ReadLines).ToList();
        bool IsDeclared(string file) => used.Contains(file) || exported.Contains(Stem(file))
            || names.Contains(ObjectNames.From(paths.PlaceOf(file)))
            || (!known.Contains(file) && mentions.Exists(line => line.Contains(Path.GetFileName(file), StringComparison.Ordinal)));

        var all = files.FindAll(file => !ManifestReader.IsManifest(file) && !MediaFiles.IsSubtitles(file));
        var media = all.FindAll(file => paths.IsNamed(file) || !IsDeclared(file));
        var stems = all.Select(Stem).ToHashSet();
        var subtitles = files.Where(MediaFiles.IsSubtitles).ToLookup(file => MediaFiles.OwnerOf(file, stems.Contains));
        var naming = new FileNames(paths, stored);
        var given = naming.Give(media, names);

        var takers = media.Select(Stem).Concat(exported).ToHashSet();
        var unused =
            subtitles.SelectMany(same => same.Skip(takers.Contains(same.Key ?? "") ? MaxSubtitles : 0), (same, file) => (same.Key, file));
        LeftOut.AddRange(unused.Where(one => !used.Contains(one.file)).Select(one => one.Key switch
        {
            null => $"{one.file}: these subtitles match no video. Name them as it is named, such as talk.en.srt for talk.mp4",
            _ when takers.Contains(one.Key) => $"{one.file}: a video takes at most {MaxSubtitles} subtitle files",
            _ => $"{one.file}: its video has a manifest, which does not list these subtitles",
        }));
        LeftOut.AddRange(all.Except(media).Where(file => !used.Contains(file) && !exported.Contains(Stem(file)))
            .Select(file => $"{file}: a manifest has an object of its name, or mentions it and cannot be read"));
        Lost.AddRange(naming.Lost);
        return media.ConvertAll(file => Declare(file, given[file], subtitles[Stem(file)]));
    }

    /// <summary>A declaration, with what has been edited of the stored object since that was last declared.</summary>
    public static DeclaredObject WithEdits(DeclaredObject declared, DeclaredObject before, WorkspaceFiles paths)
    {
        var fresh = declared.Resource.Spec;
        var edited = before.Resource.Spec;
        var beside = (fresh.Subtitles ?? []).Select(file => edited.Subtitles?.FirstOrDefault(old => old.Source == file.Source) ?? file);
        var added = (edited.Subtitles ?? []).Where(file => file.Source.Path is null);
        var spec = edited with
        {
            Cluster = fresh.Cluster,
            Source = fresh.Source,
            Collection = edited.Collection is null || edited.Collection == paths.CollectionOf(before.File)
                ? fresh.Collection
                : edited.Collection,
            Subtitles = beside.Concat(added).Take(MaxSubtitles).ToList() is [_, ..] some ? some : null,
        };

        // A file that was only renamed has the stamp that it had.
        var firstPath = before.Resource.Annotation(ObjectAnnotations.FirstPath) ?? edited.Source?.Path;
        var isSameFile = edited.Source == fresh.Source || before.SourceStamp() == FileStamp.Of(declared.File);
        var resource =
            declared.Resource with { Metadata = declared.Resource.Metadata with { Labels = before.Resource.Metadata.Labels }, Spec = spec };
        return declared with
        {
            Resource = resource.WithAnnotation(
                ObjectAnnotations.FirstPath, isSameFile && firstPath != fresh.Source!.Path ? firstPath : null),
        };
    }

    private static string Stem(string file) => Path.ChangeExtension(file, null);

    private DeclaredObject Declare(string file, string name, IEnumerable<string> subtitles)
    {
        var spec = new MediaObjectSpec
        {
            Cluster = cluster,
            Collection = paths.CollectionOf(file),
            Source = new() { Path = Path.GetFileName(file) },
            IngestPriority = IngestPriority.Bulk,
            Subtitles = subtitles.Take(MaxSubtitles).Select(one => MediaFiles.SubtitlesOf(file, one)).ToList() is [_, ..] some
                ? some
                : null,
        };
        var resource = new MediaObject { Metadata = new() { Name = name }, Spec = spec };
        return new(resource.WithAnnotation(ObjectAnnotations.KeepReplaced, "true"), ObjectOrigin.MediaFile, file);
    }
}
