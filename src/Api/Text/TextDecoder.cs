using System.Text;
using System.Text.Unicode;
using UtfUnknown;

namespace Rondo.Api.Text;

/// <param name="Text">The text, with no byte-order mark and with <c>\n</c> ending its lines.</param>
/// <param name="Encoding">The encoding's usual name, such as <c>utf-8</c> or <c>windows-1251</c>.</param>
/// <param name="Guessed">Whether the bytes could be read another way, which the user should be told.</param>
internal sealed record DecodedText(string Text, string Encoding, bool Guessed);

/// <summary>Decodes a text file whose encoding is not known: any form of Unicode, or a legacy code page.</summary>
internal static class TextDecoder
{
    private const int Utf16SampleBytes = 4096;

    /// <summary>Text is UTF-16 if its even and odd bytes differ in their counts of zeros by more than one in this many bytes.</summary>
    private const int BytesPerExtraZero = 10;

    /// <summary>Text is in a Latin script if fewer than one in this many of its non-ASCII bytes follows another.</summary>
    private const int HighBytesPerRun = 3;

    // How sure the detector must be. It needs more to overrule the code page that is usual for a known language.
    private const double MinConfidence = 0.3;
    private const double MinConfidenceAgainstLanguage = 0.9;

    // UTF-32 comes first because its little-endian mark starts with UTF-16's.
    private static readonly Encoding[] Marked =
        [Encoding.UTF32, new UTF32Encoding(bigEndian: true, byteOrderMark: true), Encoding.UTF8, Encoding.Unicode,
            Encoding.BigEndianUnicode];

    static TextDecoder() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <param name="language">The text's BCP 47 tag if known, which settles the code page of a file that is not Unicode.</param>
    public static DecodedText Decode(ReadOnlySpan<byte> bytes, string? language = null)
    {
        var unicode = UnicodeForm(bytes);
        var encoding = unicode ?? CodePage(bytes, language);
        var text = encoding.GetString(bytes).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

        // Joining files leaves their marks at the starts of lines, and DOS editors end a file with Ctrl-Z.
        text = text.TrimStart('\uFEFF').Replace("\n\uFEFF", "\n", StringComparison.Ordinal).TrimEnd('\u001A', '\0');
        return new(text, encoding.WebName, Guessed: unicode is null);
    }

    private static Encoding? UnicodeForm(ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        // UTF-16 without a byte-order mark is recognised by the zero byte in every ASCII character.
        Span<int> zeros = [0, 0];
        var sample = bytes[..Math.Min(bytes.Length, Utf16SampleBytes)].TrimEnd((byte)0);
        for (var index = 0; index < sample.Length; index++)
        {
            zeros[index % 2] += sample[index] == 0 ? 1 : 0;
        }

        if (Math.Abs(zeros[0] - zeros[1]) > sample.Length / BytesPerExtraZero)
        {
            return zeros[0] > zeros[1] ? Encoding.BigEndianUnicode : Encoding.Unicode;
        }

        return Utf8.IsValid(bytes) ? Encoding.UTF8 : null;
    }

    private static Encoding CodePage(ReadOnlySpan<byte> bytes, string? language)
    {
        var usual = CodePages.BestFor(bytes.ToArray(), language);

        // Detection tells scripts apart well, and Latin code pages badly.
        var detected = MostlyAccents(bytes) ? null : CharsetDetector.DetectFromBytes(bytes.ToArray()).Detected;
        var minConfidence = usual is null ? MinConfidence : MinConfidenceAgainstLanguage;
        if (detected is { Encoding: { } encoding } && detected.Confidence >= minConfidence)
        {
            return encoding;
        }

        return usual ?? Encoding.GetEncoding(CodePages.Western);
    }

    // Accented letters occur singly among ASCII ones, while other scripts make whole words of non-ASCII bytes.
    private static bool MostlyAccents(ReadOnlySpan<byte> bytes)
    {
        var high = 0;
        var inRuns = 0;
        for (var index = 0; index < bytes.Length; index++)
        {
            if (Ascii.IsValid(bytes[index]))
            {
                continue;
            }

            high++;
            if (index > 0 && !Ascii.IsValid(bytes[index - 1]))
            {
                inRuns++;
            }
        }

        return inRuns * HighBytesPerRun < high;
    }
}
