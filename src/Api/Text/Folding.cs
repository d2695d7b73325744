using System.Text;
using System.Text.RegularExpressions;
using ADRaffy.ENSNormalize;
using AnyAscii;

namespace Rondo.Api.Text;

/// <summary>Makes texts equal that people take for the same.</summary>
internal static partial class Folding
{
    /// <summary>A Mac writes a letter and its accent apart, and most other systems as one.</summary>
    public static string Composed(string text) => Ascii.IsValid(text) ? text : ENSNormalize.NF.NFC(text);

    /// <summary>The text without case, accents or stray spaces. Other scripts than the Latin keep their letters.</summary>
    public static string ForSearch(string text)
    {
        var bare = Ascii.IsValid(text) ? text : Accents().Replace(ENSNormalize.NF.NFD(text), "");
        var plain = LatinVariants().Replace(bare, variant => variant.Value.Transliterate());
        return Spaces().Replace(plain, " ").Trim().ToUpperInvariant();
    }

    [GeneratedRegex(@"\p{IsCombiningDiacriticalMarks}")]
    private static partial Regex Accents();

    /// <summary>Letters such as ø and ß, typographic quotes and dashes, ligatures, and the wide forms of East Asian keyboards.</summary>
    [GeneratedRegex(@"[\u00a0-\u024f\u1e9e\u2000-\u206f\ufb00-\ufb06\uff01-\uff5e]")]
    private static partial Regex LatinVariants();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
