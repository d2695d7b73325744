using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Planning;

/// <summary>The tracks of one file that can be used.</summary>
/// <param name="Notes">What is left out.</param>
internal sealed record ChosenTracks(
    ProbedStream? Picture, IReadOnlyList<ProbedStream> Sounds, IReadOnlyList<ProbedStream> Texts, IReadOnlyList<string> Notes)
{
    private static readonly string[] TextCodecs = ["subrip", "srt", "ass", "ssa", "webvtt", "mov_text", "text"];

    /// <summary>The picture and the sounds.</summary>
    public IReadOnlyList<ProbedStream> Timed => Picture is null ? Sounds : [Picture, .. Sounds];

    public static ChosenTracks Of(SourcePart part, Probe probe, int? pictureIndex)
    {
        var streams = (probe.Streams ?? []).OrderBy(stream => -stream.Disposition.Default).ToList();
        var picture = part.HasPicture ? streams.Find(stream => stream.IsPicture && stream.Index == (pictureIndex ?? stream.Index)) : null;
        if (picture is null && pictureIndex is not null)
        {
            var pictures = streams.Where(stream => stream.IsPicture).Select(stream => $"{stream.Index}").DefaultIfEmpty("none");
            throw new IngestException(
                "NoPicture", $"track {pictureIndex} of {part.File.Shown} is no picture; its pictures are: {string.Join(", ", pictures)}");
        }

        if (!part.HasSound)
        {
            return new(picture, [], [], []);
        }

        var notes = new List<string>();
        var lead = picture ?? streams.Find(stream => stream.IsSound);
        var programme = probe.Programs.FirstOrDefault(program => program.Streams.Any(stream => stream.Index == lead?.Index));
        if (programme is not null && probe.Programs.Count(program => program.Streams.Count > 0) is > 1 and var programmes)
        {
            streams.RemoveAll(stream => programme.Streams.All(member => member.Index != stream.Index));
            notes.Add($"The source has {programmes} programmes. Programme {programme.ProgramId} was taken; pictureIndex picks another.");
        }

        var sounds = streams.FindAll(stream => stream.IsSound);
        var texts = streams.FindAll(stream => stream.CodecType == "subtitle" && TextCodecs.Contains(stream.CodecName));
        foreach (var stream in streams.Except([picture, .. sounds, .. texts]).OfType<ProbedStream>())
        {
            if (WhyLeftOut(stream, part) is { } why)
            {
                notes.Add($"Track {stream.Index} was left out: {why}.");
            }
        }

        return new(picture, sounds, texts, notes);
    }

    /// <summary>Null for what nobody would miss, such as a timecode track or cover art.</summary>
    private static string? WhyLeftOut(ProbedStream stream, SourcePart part) => stream switch
    {
        { IsPicture: true } => part.HasPicture ? "it is a further picture, which pictureIndex can pick" : null,
        { CodecType: "video", Disposition.AttachedPic: 0 } => "no picture was found in it",
        { CodecType: "audio" } => "no sound was found in it",
        { CodecType: "subtitle" } => $"subtitles in {stream.CodecName ?? "its format"} cannot be turned into text",
        _ => null,
    };
}
