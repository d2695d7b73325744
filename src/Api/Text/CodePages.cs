using System.Text;

namespace Rondo.Api.Text;

/// <summary>Picks among the code pages in which a language is written, by which of them makes words of the bytes.</summary>
internal static class CodePages
{
    public const int Western = 1252;

    /// <summary>Text is taken for garbled when more than one in this many of its non-ASCII characters is out of place.</summary>
    private const int CharactersPerOddity = 5;

    private const string Punctuation = "«»„“”‘’‚–—…¡¿°€£№·•♪´©®™\u00a0";

    /// <summary>The most usual comes first, and wins a tie.</summary>
    private static readonly (string Languages, int[] Pages)[] Usual =
    [
        ("cs hr hu pl ro sk sl sq", [1250, 28592, 852]), ("bs sr", [1250, 28592, 1251, 28595]),
        ("bg kk mk ru", [1251, 20866, 866, 28595]), ("be uk", [1251, 21866, 866, 28595]),
        ("el", [1253, 28597]), ("az tr", [1254]), ("he", [1255]), ("ar fa ur", [1256, 28596]), ("et lt lv", [1257, 28594]),
        ("vi", [1258]), ("th", [874]), ("ja", [932]), ("ko", [949]),
        ("ca da de en es eu fi fr gl id is it nb nl nn no pt sv", [Western, 850]),
    ];

    /// <summary>The letters beyond ASCII of languages whose code pages give each other's bytes to other letters.</summary>
    private static readonly Dictionary<string, string> Alphabets = new()
    {
        ["cs"] = "áčďéěíňóřšťúůýž",
        ["hr"] = "čćđšž",
        ["bs"] = "čćđšž",
        ["sr"] = "čćđšž",
        ["hu"] = "áéíóöőúüű",
        ["pl"] = "ąćęłńóśźż",
        ["ro"] = "ăâîşţ",
        ["sk"] = "áäčďéíĺľňóôŕšťúýž",
        ["sl"] = "čšžćđ",
    };

    static CodePages() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Null when no code page is known for the language.</summary>
    public static Encoding? BestFor(byte[] bytes, string? language) => Usual
        .FirstOrDefault(entry => entry.Languages.Split(' ').Contains(Primary(language))).Pages?
        .Select(Encoding.GetEncoding)
        .MinBy(encoding => Oddities(encoding.GetString(bytes), language));

    public static bool IsPlausible(string text, string? language) =>
        Oddities(text, language) * CharactersPerOddity <= text.Count(letter => !char.IsAscii(letter));

    private static string Primary(string? language) => language?.Split('-')[0].ToLowerInvariant() ?? "";

    /// <summary>How many characters are where no writer would put them.</summary>
    private static double Oddities(string text, string? language)
    {
        // KOI8 and Windows swap the cases, so text in small letters alone is told only by capitals being the less likely.
        const double capital = 0.05;
        var alphabet = Alphabets.GetValueOrDefault(Primary(language));
        var count = 0.0;
        for (var at = 0; at < text.Length; at++)
        {
            var letter = text[at];
            var before = at > 0 ? text[at - 1] : ' ';
            if (char.IsAscii(letter) || Punctuation.Contains(letter, StringComparison.Ordinal))
            {
                continue;
            }

            var isOdd = (!char.IsLetter(letter) && !IsOfOtherScript(letter))
                || (char.IsUpper(letter) && char.IsLower(before))
                || (IsCyrillic(letter) && (char.IsAsciiLetter(before) || (at + 1 < text.Length && char.IsAsciiLetter(text[at + 1]))))
                || (alphabet is not null && !IsCyrillic(letter)
                    && !alphabet.Contains(char.ToLowerInvariant(letter), StringComparison.Ordinal));
            count += isOdd ? 1 : char.IsUpper(letter) ? capital : 0;
        }

        return count;
    }

    private static bool IsCyrillic(char letter) => letter is >= '\u0400' and <= '\u04ff';

    /// <summary>Marks and punctuation of the scripts from Hebrew to Thai, and of East Asia.</summary>
    private static bool IsOfOtherScript(char letter) =>
        letter is (>= '\u0300' and <= '\u036f') or (>= '\u0590' and <= '\u0e7f')
            or (>= '\u3000' and <= '\u30ff') or (>= '\uff00' and <= '\uffef');
}
