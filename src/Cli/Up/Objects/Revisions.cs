using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Cli.Workspaces;

namespace Rondo.Cli.Up.Objects;

/// <summary>Makes the next form of an object, with its generation and with the annotations that stand for its local files.</summary>
internal static class Revisions
{
    /// <summary>A change to one counts as a changed spec, so that observedGeneration tells the new status from the old.</summary>
    private static readonly string[] CountAsSpec =
        [ObjectAnnotations.SourceRevision, ObjectAnnotations.SubtitleRevision, ObjectAnnotations.Retry, ObjectAnnotations.Revert];

    /// <summary>Gives a file's stamp, from its full path and the stamp that it last had.</summary>
    public delegate string? Stamper(string file, string? last);

    /// <param name="before">Null for a new object.</param>
    public static DeclaredObject Next(DeclaredObject declared, DeclaredObject? before, Stamper stampOf)
    {
        // A restored object brings the stamps of files that may be gone.
        var former = before?.Resource ?? declared.Resource;
        var resource = declared.Resource;
        resource = Stamp(resource, former, ObjectAnnotations.SourceRevision, MediaPaths, StampOf);
        resource = Stamp(resource, former, ObjectAnnotations.SubtitleRevision, SubtitlePaths, StampOf);
        var isSame = before is not null && ApiJson.Write(former.Spec) == ApiJson.Write(resource.Spec)
            && Array.TrueForAll(CountAsSpec, name => former.Annotation(name) == resource.Annotation(name));
        return declared with
        {
            Resource = resource with
            {
                Metadata = new()
                {
                    Name = declared.Name(),
                    Uid = before is null ? $"{Guid.NewGuid()}" : former.Metadata.Uid,
                    Generation = (before?.Resource.Metadata.Generation ?? 0) + (isSame ? 0 : 1),
                    CreationTimestamp = before is null ? DateTime.UtcNow : former.Metadata.CreationTimestamp,
                    Labels = resource.Metadata.Labels,
                    Annotations = resource.Metadata.Annotations is { } all ? new SortedDictionary<string, string>(all) : null,
                },
                Status = before?.Resource.Status,
            },
        };

        string? StampOf(string path, string? last) => stampOf(Path.GetFullPath(path, declared.PathRoot()), last);
    }

    private static List<string> MediaPaths(MediaObjectSpec spec) => DeclaredObject.PathsIn(spec with { Subtitles = null, Poster = null });

    private static List<string> SubtitlePaths(MediaObjectSpec spec) =>
        DeclaredObject.PathsIn(spec with { Source = null, ReadyRenditions = null });

    /// <summary>Sets a revision to the user's own, followed by a stamp for each local file.</summary>
    private static MediaObject Stamp(
        MediaObject resource, MediaObject former, string annotation, Func<MediaObjectSpec, List<string>> pathsOf, Stamper stampOf)
    {
        var (paths, formerPaths) = (pathsOf(resource.Spec), pathsOf(former.Spec));
        if (paths.Count + formerPaths.Count == 0)
        {
            return resource;
        }

        var lastStamps = former.Annotation(annotation)?.Split(ObjectAnnotations.StampMark).Skip(1) ?? [];
        var last = formerPaths.Zip(lastStamps).Where(pair => pair.Second != "").DistinctBy(pair => pair.First).ToDictionary();
        var own = resource.Annotation(annotation)?.Split(ObjectAnnotations.StampMark)[0];
        var stamps = paths.Select(path => stampOf(path, last.GetValueOrDefault(path)));
        var revision = string.Join(ObjectAnnotations.StampMark, stamps.Prepend(own));
        return resource.WithAnnotation(annotation, revision == "" ? null : revision);
    }
}
