using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Ingest;

namespace Rondo.Control.Objects;

/// <summary>
/// What a version must be made from to meet an object's spec. A fingerprint is <c>MEDIA[-REVISION][.SUBTITLES]</c>.
/// The last part stands for the trim and the poster too, which likewise change without the source.
/// </summary>
internal sealed class DesiredContent(MediaObject resource, TimeSpan chunkDuration)
{
    private const char RevisionMark = '-';
    private const char SubtitleMark = '.';

    public string Fingerprint => field ??= MediaPart(IngestFingerprint.Current) + SubtitlePart(IngestFingerprint.Current);

    /// <summary>That of a version which is made from the spec.</summary>
    public MadeFromStatus MadeFrom => field ??= new()
    {
        Fingerprint = Fingerprint,
        Uploads = SpecReferences.Uploads(resource.Spec) is [_, ..] uploads ? uploads : null,
        Subtitles = resource.Spec.Subtitles?.Select(file => Digests.Of(IngestFingerprint.Current.OfSource(file.Source))).ToList(),
    };

    /// <summary>The kept version that is to play in place of what the source now holds.</summary>
    public string? RevertTo =>
        resource.Annotation(ObjectAnnotations.Revert)?.Split('@') is [var kept, var replacement] && HasMediaOf(replacement) ? kept : null;

    private MediaObjectSpec Unmoved =>
        resource.Annotation(ObjectAnnotations.FirstPath) is { } path && resource.Spec.Source?.Path is not null
        ? resource.Spec with { Source = new() { Path = path } }
        : resource.Spec;

    private string? SourceRevision => resource.Annotation(ObjectAnnotations.SourceRevision);

    private string? SubtitleRevision => resource.Annotation(ObjectAnnotations.SubtitleRevision);

    public static string MediaOf(string fingerprint) => fingerprint.Split(SubtitleMark)[0];

    /// <summary>Whether the fingerprint tells the subtitle files from the rest.</summary>
    public static bool NamesSubtitles(string fingerprint) => fingerprint.Contains(SubtitleMark, StringComparison.Ordinal);

    /// <summary>Whether a version with this fingerprint lacks nothing but, perhaps, the right subtitle files.</summary>
    public bool HasMediaOf(string? fingerprint) => fingerprint is not null && MediaOf(fingerprint) == MediaOf(Fingerprint);

    /// <summary>Whether the fingerprint is of the spec's local file, whatever that held at the time.</summary>
    public bool HasFileOf(string fingerprint) => resource.Spec.Source?.Path is not null && Unrevised(fingerprint) == Unrevised(Fingerprint);

    /// <summary>Whether it is of that file, and the file is gone, so that nothing shows it to have changed.</summary>
    public bool HasLostFileOf(string fingerprint) => LacksAFile(SourceRevision) && HasFileOf(fingerprint);

    /// <summary>Says that a version's pictures and sound are to count as the spec's.</summary>
    public MadeFromStatus StandIn(MadeFromStatus version) =>
        version with { Fingerprint = MediaOf(Fingerprint) + SubtitlesOf(version.Fingerprint) };

    /// <summary>
    /// What a version that has no record was made from, as far as its fingerprint shows. This is lenient, so it is asked only when a
    /// version is first seen: the fingerprint may be in an earlier release's form, or be of a file that is gone.
    /// </summary>
    public MadeFromStatus Recognise(string fingerprint)
    {
        var earlier = IngestFingerprint.Earlier;
        var media = MediaOf(fingerprint);
        var subtitles = SubtitlesOf(fingerprint);
        var hasMedia = HasMediaOf(fingerprint) || media == MediaPart(earlier) || HasLostFileOf(fingerprint);
        var hasSubtitles = subtitles == SubtitlesOf(Fingerprint) || subtitles == SubtitlePart(earlier)
            || (LacksAFile(SubtitleRevision) && subtitles != "");
        var isRestored = resource.Annotation(ObjectAnnotations.Restored) == RestoredMark.Of(resource.Spec, fingerprint);
        var isInOnePart = fingerprint == InOnePart(earlier)
            || ((LacksAFile(SourceRevision) || LacksAFile(SubtitleRevision)) && Unrevised(fingerprint) == Unrevised(InOnePart(earlier)));
        if ((hasMedia && hasSubtitles) || isRestored || isInOnePart)
        {
            return MadeFrom;
        }

        var unknown = new MadeFromStatus { Fingerprint = fingerprint };
        return hasMedia ? StandIn(unknown) : unknown;
    }

    private static string SubtitlesOf(string fingerprint) => fingerprint[MediaOf(fingerprint).Length..];

    private static string Unrevised(string fingerprint) => MediaOf(fingerprint).Split(RevisionMark)[0];

    private static string Suffix(string? revision) => revision is null ? "" : RevisionMark + Digests.Of(revision);

    private static bool LacksAFile(string? revision) => revision?.Split(ObjectAnnotations.StampMark).Skip(1).Contains("") == true;

    private string MediaPart(IngestFingerprint form) => form.OfMedia(Unmoved, chunkDuration) + Suffix(SourceRevision);

    private string SubtitlePart(IngestFingerprint form) =>
        form.OfEdits(resource.Spec) is { } subtitles ? SubtitleMark + Digests.Of(subtitles + SubtitleRevision) : "";

    /// <summary>The form of release 0.1.0.</summary>
    private string InOnePart(IngestFingerprint form) =>
        form.OfAll(Unmoved, chunkDuration) + Suffix(SubtitleRevision is null ? SourceRevision : SourceRevision + SubtitleRevision);
}
