using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Cli.Workspaces;

internal enum ObjectOrigin
{
    Manifest,
    MediaFile,

    /// <summary>From the API, as with <c>rondo add</c>.</summary>
    Added,
}

/// <param name="File">The full path of its manifest or media file; empty when it was added.</param>
internal sealed record DeclaredObject(MediaObject Resource, ObjectOrigin Origin, string File)
{
    /// <summary>The paths of a spec's local files, as it gives them.</summary>
    public static List<string> PathsIn(MediaObjectSpec spec) =>
    [
        .. SpecReferences.Sources(spec).Select(source => source.Path).OfType<string>()
            .Where(path => !path.Contains('\0', StringComparison.Ordinal)),
    ];

    public string Name() => Resource.Metadata.Name;

    /// <summary>What its <c>path</c> sources are relative to.</summary>
    public string PathRoot() =>
        Path.GetDirectoryName(File) is { Length: > 0 } folder ? folder : Path.GetPathRoot(Environment.CurrentDirectory)!;

    /// <summary>The <see cref="FileStamp"/> that its source last had.</summary>
    public string? SourceStamp() =>
        Resource.Annotation(ObjectAnnotations.SourceRevision)?.Split(ObjectAnnotations.StampMark) is [_, { Length: > 0 } stamp, ..]
            ? stamp
            : null;

    /// <summary>The full paths of the local files that it is made from.</summary>
    public List<string> SourceFiles() => PathsIn(Resource.Spec).ConvertAll(path => Path.GetFullPath(path, PathRoot()));
}

/// <summary>What a list of manifests, media files and folders declares.</summary>
/// <param name="Cluster">With every default when no manifest has one.</param>
/// <param name="Secrets">The entries of each Secret, by its name.</param>
internal sealed record Workspace(
    MediaCluster Cluster,
    bool DeclaresCluster,
    IReadOnlyList<DeclaredObject> Objects,
    IReadOnlyDictionary<string, IDictionary<string, byte[]>> Secrets,
    IReadOnlyList<string> Notices)
{
    /// <summary>What is wrong with single files and objects. Each is left out or stays as it was, and holds up no other.</summary>
    public IReadOnlyList<string> Problems { get; init; } = [];

    /// <summary>Files and folders that give no object or subtitles, each with the cause.</summary>
    public IReadOnlyList<string> LeftOut { get; init; } = [];

    /// <summary>Stored objects whose media file is gone.</summary>
    public IReadOnlyList<DeclaredObject> Lost { get; init; } = [];

    /// <summary>Manifests whose objects, or some of them, cannot be read now. Those objects have not been taken out.</summary>
    public IReadOnlySet<string> FaultyFiles { get; init; } = new HashSet<string>();
}
