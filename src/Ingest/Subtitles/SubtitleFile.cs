using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Ingest.Planning;
using Rondo.Packaging.Subtitles;
using Rondo.Packaging.Tracks;

namespace Rondo.Ingest.Subtitles;

/// <summary>The cues of one subtitle track, counted from the start of the source.</summary>
/// <param name="Note">What status should say of how it was read, or empty.</param>
internal sealed record SubtitleFile(IReadOnlyList<Cue> Cues, string Language, string Name, string Note = "")
{
    public StrandRole Role { get; init; }

    /// <summary>For a track of the source, its number there.</summary>
    public int? SourceIndex { get; init; }

    /// <summary>For a file, its position in the spec's list.</summary>
    public int? Position { get; init; }

    /// <summary>For a file, what messages call it.</summary>
    public string? Shown { get; init; }

    /// <summary>What is to be added to the times of the cues.</summary>
    public TimeSpan Offset { get; init; }

    /// <summary>For a file that is gone, the strand that was made from it. It stands for the cues.</summary>
    public Strand? Stored { get; init; }

    public static SubtitleFile OfStored(Strand stored, SubtitleSpec spec) =>
        new([], LanguageTags.Normalize(spec.Language), spec.Name ?? "")
        {
            Role = spec.Role?.ToStrandRole() ?? StrandRole.Normal,
            Stored = stored,
        };

    /// <summary>A track inside a container, which its owner cannot readily mend, so a faulty cue is skipped.</summary>
    public static SubtitleFile OfTrack(byte[] bytes, PlannedStrand track)
    {
        var decoded = SubtitleText.OfTrack(bytes);
        var note = decoded.Guess is { } guess ? $"it is not Unicode and was read as {guess}" : "";
        return new(CuesOf(decoded.Text, skipFaults: true), track.Language, track.Name, note)
        {
            Role = track.Role,
            SourceIndex = track.SourceIndex,
        };
    }

    public static SubtitleFile Read(byte[] bytes, SubtitleSpec spec, string shown)
    {
        SubtitleText decoded;
        List<Cue> cues;
        try
        {
            decoded = SubtitleText.OfFile(bytes, spec.Encoding);
            cues = CuesOf(decoded.Text, skipFaults: false);
        }
        catch (FormatException error)
        {
            throw Invalid($"{shown}: {error.Message}");
        }

        if (cues.Count == 0)
        {
            throw Invalid($"{shown} holds no SRT, WebVTT, ASS or TTML cues");
        }

        var note = decoded.Guess is { } guess ? $"{shown} is not Unicode and was read as {guess}; set its encoding if that is wrong" : "";
        return new(cues, LanguageTags.Normalize(spec.Language), spec.Name ?? "", note)
        {
            Shown = shown,
            Offset = spec.Shift() ?? TimeSpan.Zero,
            Role = spec.Role?.ToStrandRole() ?? StrandRole.Normal,
        };
    }

    private static List<Cue> CuesOf(string text, bool skipFaults) =>
        AssReader.Recognises(text) ? AssReader.Read(text.ReplaceLineEndings("\n"), skipFaults)
        : TtmlReader.Recognises(text) ? TtmlReader.Read(text)
        : CueReader.Read(text, skipFaults);

    private static IngestException Invalid(string message) => new("SubtitlesInvalid", message);
}
