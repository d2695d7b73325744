using System.Text;
using Rondo.Api.Objects;
using Rondo.Api.Text;
using Rondo.Core.Titles;
using Rondo.Ingest.Planning;
using Rondo.Packaging.Subtitles;
using Rondo.Packaging.Tracks;

namespace Rondo.Ingest.Subtitles;

/// <summary>The cues of one subtitle track, counted from the start of the source.</summary>
/// <param name="Note">What status should say of how it was read, or empty.</param>
internal sealed record SubtitleFile(IReadOnlyList<Cue> Cues, string Language, string Name, string Note = "")
{
    /// <summary>A file is taken for damaged UTF-8 when at most one in this many of its non-ASCII characters fails to decode.</summary>
    private const int CharactersPerStrayByte = 3;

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
    public static SubtitleFile OfTrack(ReadOnlySpan<byte> bytes, PlannedStrand track)
    {
        var decoded = TextDecoder.Decode(bytes, track.Language);
        var note = decoded.Guessed ? $"it is not Unicode and was read as {decoded.Encoding}" : "";
        return new(CuesOf(decoded.Text, skipFaults: true), track.Language, track.Name, note)
        {
            Role = track.Role,
            SourceIndex = track.SourceIndex,
        };
    }

    public static SubtitleFile Read(ReadOnlySpan<byte> bytes, SubtitleSpec spec, string shown)
    {
        var decoded = TextDecoder.Decode(bytes, spec.Language);
        var text = decoded.Guessed && spec.Encoding is { } encoding ? Decode(bytes, encoding, shown) : decoded.Text;
        List<Cue> cues;
        try
        {
            cues = CuesOf(text, skipFaults: false);
        }
        catch (FormatException error)
        {
            throw Invalid($"{shown}: {error.Message}");
        }

        if (cues.Count == 0)
        {
            throw Invalid($"{shown} holds no SRT, WebVTT, ASS or TTML cues");
        }

        var guessed = decoded.Guessed && spec.Encoding is null;
        if (guessed && spec.Language is null)
        {
            throw Invalid(
                $"{shown} is not Unicode, and may be {decoded.Encoding}; give its encoding or its language, or save it as UTF-8");
        }

        if (guessed && LineOfStrayByte(bytes) is { } line)
        {
            throw Invalid($"{shown} is UTF-8 except for a byte on line {line}; mend that line, or give the file's encoding");
        }

        if (guessed && !CodePages.IsPlausible(text, spec.Language))
        {
            throw Invalid($"{shown} is not Unicode, and does not read as {spec.Language} in {decoded.Encoding}; give its encoding");
        }

        var note = guessed ? $"{shown} is not Unicode and was read as {decoded.Encoding}; set its encoding if that is wrong" : "";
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

    /// <summary>Text in a code page seldom passes for UTF-8, so a file that mostly does is UTF-8 that was damaged.</summary>
    private static int? LineOfStrayByte(ReadOnlySpan<byte> bytes)
    {
        var text = Encoding.UTF8.GetString(bytes);
        var stray = text.AsSpan().Count('\uFFFD');
        return stray > 0 && text.Count(letter => !char.IsAscii(letter)) >= CharactersPerStrayByte * stray
            ? text.AsSpan(0, text.IndexOf('\uFFFD', StringComparison.Ordinal)).Count('\n') + 1
            : null;
    }

    private static string Decode(ReadOnlySpan<byte> bytes, string name, string shown)
    {
        try
        {
            var strict = Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
            return strict.GetString(bytes);
        }
        catch (DecoderFallbackException error)
        {
            throw Invalid($"{shown} is not {name}: byte {error.Index} has no meaning there");
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw Invalid($"the encoding of {shown}, {name}, is unknown; write it like windows-1252, iso-8859-2 or shift_jis");
        }
    }

    private static IngestException Invalid(string message) => new("SubtitlesInvalid", message);
}
