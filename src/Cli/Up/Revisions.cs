using Rondo.Api.Objects;
using Rondo.Cli.Workspaces;

namespace Rondo.Cli.Up;

/// <summary>Turns changes to local files into the annotations that have an object's source, or its subtitles, read again.</summary>
internal static class Revisions
{
    private const char Separator = '|';

    private static readonly string[] Annotations = [ObjectAnnotations.SourceRevision, ObjectAnnotations.SubtitleRevision];

    /// <summary>
    /// Sets each revision to the user's own, followed by a stamp for each local file. A file that no longer exists keeps its last
    /// stamp, so that its removal does not start an ingest.
    /// </summary>
    public static void Stamp(IDictionary<string, string> annotations, DeclaredObject declared, DeclaredObject? before)
    {
        var lastStamps = Annotations.SelectMany(name => before?.Resource.Annotation(name)?.Split(Separator).Skip(1) ?? []);
        var last = (before?.SourceFiles() ?? []).Zip(lastStamps).DistinctBy(pair => pair.First).ToDictionary();
        var stamps = declared.SourceFiles().Select(file => FileStamp.Of(file) ?? last.GetValueOrDefault(file)).ToArray();
        var mediaFiles = declared.MediaSourceFiles().Count;
        foreach (var (name, own) in Annotations.Zip([stamps[..mediaFiles], stamps[mediaFiles..]]).Where(pair => pair.Second.Length > 0))
        {
            annotations[name] = string.Join(Separator, [declared.Resource.Annotation(name)?.Split(Separator)[0], .. own]);
        }
    }

    public static bool AreSame(IReadOnlyDictionary<string, string> annotations, MediaObject before) =>
        Array.TrueForAll(Annotations, name => annotations.GetValueOrDefault(name) == before.Annotation(name));
}
