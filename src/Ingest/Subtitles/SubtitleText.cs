using System.Text;
using System.Text.Unicode;
using UtfUnknown;

namespace Rondo.Ingest.Subtitles;

/// <summary>Turns the bytes of subtitles into text, with <c>\n</c> ending its lines.</summary>
/// <param name="Guess">The code page that it was taken to be in, which the user should be told. Null when none was guessed.</param>
internal sealed record SubtitleText(string Text, string? Guess)
{
    /// <summary>Below this the detector takes one Latin code page for another, and its confidence does not tell when.</summary>
    private const double MinConfidence = 0.95;

    static SubtitleText() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <param name="encoding">The one to use unless the file is plainly Unicode; null to detect it.</param>
    /// <exception cref="FormatException">It cannot be read in that encoding, or the detector is unsure.</exception>
    public static SubtitleText OfFile(byte[] bytes, string? encoding)
    {
        if (IsUtf8(bytes))
        {
            return new(Decode(bytes, Encoding.UTF8), Guess: null);
        }

        if (encoding is not null)
        {
            return new(DecodeAs(bytes, encoding), Guess: null);
        }

        var (text, confidence) = Detect(bytes);
        var hint = text.Guess is null ? "" : $" (it may be {text.Guess})";
        return confidence >= MinConfidence
            ? text
            : throw new FormatException($"it is not UTF-8; give its encoding{hint}, or save it as UTF-8");
    }

    /// <summary>A track inside a container has no field for its encoding, so any guess is better than none.</summary>
    public static SubtitleText OfTrack(byte[] bytes) => IsUtf8(bytes) ? new(Decode(bytes, Encoding.UTF8), Guess: null) : Detect(bytes).Text;

    /// <summary>UTF-16 of plain letters is valid UTF-8 too, but full of zeros. Some programs pad a file's end with them.</summary>
    private static bool IsUtf8(ReadOnlySpan<byte> bytes) => Utf8.IsValid(bytes) && !bytes.TrimEnd((byte)0).Contains((byte)0);

    /// <summary>The detector takes UTF-16 of plain letters for ASCII.</summary>
    private static (SubtitleText Text, double Confidence) Detect(byte[] bytes) =>
        CharsetDetector.DetectFromBytes(bytes).Detected is { Encoding: { WebName: not "us-ascii" } encoding } found
            ? (new(Decode(bytes, encoding), found.HasBOM ? null : encoding.WebName), found.Confidence)
            : (new(Decode(bytes, Encoding.UTF8), Guess: null), 0);

    private static string DecodeAs(byte[] bytes, string name)
    {
        try
        {
            return Decode(bytes, Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback));
        }
        catch (DecoderFallbackException)
        {
            throw new FormatException($"it is not {name}; give its true encoding, or save it as UTF-8");
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new FormatException($"its encoding, {name}, is unknown; write it like windows-1252, iso-8859-2 or shift_jis");
        }
    }

    /// <summary>A byte-order mark overrules the encoding.</summary>
    private static string Decode(byte[] bytes, Encoding encoding)
    {
        using var reader = new StreamReader(new MemoryStream(bytes), encoding);
        var text = reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

        // Joining files leaves their marks at the starts of lines, and DOS editors end a file with Ctrl-Z.
        return text.TrimStart('\uFEFF').Replace("\n\uFEFF", "\n", StringComparison.Ordinal).TrimEnd('\u001A', '\0');
    }
}
