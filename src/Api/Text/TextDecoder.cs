using System.Text;
using System.Text.Unicode;
using UtfUnknown;

namespace Rondo.Api.Text;

/// <param name="Text">The text, with no byte-order mark and with <c>\n</c> ending its lines.</param>
/// <param name="Encoding">The encoding's usual name, such as <c>utf-8</c> or <c>windows-1251</c>.</param>
/// <param name="Guessed">Whether the bytes could be read another way, which the user should be told.</param>
internal sealed record DecodedText(string Text, string Encoding, bool Guessed);

/// <summary>Reads text files as people save them.</summary>
internal static class TextDecoder
{
    private const int Western = 1252;

    // UTF-32 comes first because its little-endian mark starts with UTF-16's.
    private static readonly Encoding[] Marked =
        [Encoding.UTF32, new UTF32Encoding(bigEndian: true, byteOrderMark: true), Encoding.UTF8, Encoding.Unicode,
            Encoding.BigEndianUnicode];

    private static readonly (int CodePage, string Languages)[] WindowsCodePages =
    [
        (1250, "bs cs hr hu pl ro sk sl sq"), (1251, "be bg kk mk ru uk"), (1253, "el"), (1254, "az tr"), (1255, "he"),
        (1256, "ar fa ur"), (1257, "et lt lv"), (1258, "vi"), (874, "th"), (932, "ja"), (949, "ko"),
        (Western, "ca da de en es eu fi fr gl id is it nb nl nn no pt sv"),
    ];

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

        // Unmarked UTF-16 shows in the zero half of every ASCII character.
        Span<int> zeros = [0, 0];
        var sample = bytes[..Math.Min(bytes.Length, 4096)].TrimEnd((byte)0);
        for (var index = 0; index < sample.Length; index++)
        {
            zeros[index % 2] += sample[index] == 0 ? 1 : 0;
        }

        if (Math.Abs(zeros[0] - zeros[1]) > sample.Length / 10)
        {
            return zeros[0] > zeros[1] ? Encoding.BigEndianUnicode : Encoding.Unicode;
        }

        return Utf8.IsValid(bytes) ? Encoding.UTF8 : null;
    }

    private static Encoding CodePage(ReadOnlySpan<byte> bytes, string? language)
    {
        var primary = language?.Split('-')[0].ToLowerInvariant();
        var usual = WindowsCodePages.FirstOrDefault(entry => entry.Languages.Split(' ').Contains(primary)).CodePage;

        // Detection tells scripts apart well, and Latin code pages badly.
        var detected = MostlyAccents(bytes) ? null : CharsetDetector.DetectFromBytes(bytes.ToArray()).Detected;
        return detected is { Encoding: { } encoding } && detected.Confidence >= (usual == 0 ? 0.3 : 0.9)
            ? encoding
            : Encoding.GetEncoding(usual == 0 ? Western : usual);
    }

    // Accented letters stand among ASCII ones, while other scripts make whole words of high bytes.
    private static bool MostlyAccents(ReadOnlySpan<byte> bytes)
    {
        int high = 0, inRuns = 0;
        for (var index = 0; index < bytes.Length; index++)
        {
            high += bytes[index] >= 0x80 ? 1 : 0;
            inRuns += bytes[index] >= 0x80 && index > 0 && bytes[index - 1] >= 0x80 ? 1 : 0;
        }

        return inRuns * 3 < high;
    }
}
