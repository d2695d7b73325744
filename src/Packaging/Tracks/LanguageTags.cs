using System.Text.RegularExpressions;
using Rondo.Api.Objects;

namespace Rondo.Packaging.Tracks;

/// <summary>
/// Containers name languages by ISO 639-2; players want BCP 47, which takes the two-letter code where there is one.
/// </summary>
internal static partial class LanguageTags
{
    /// <summary>The length of tag that RFC 5646 asks every implementation to hold.</summary>
    private const int MaxLength = 35;

    private static readonly Dictionary<string, string> TwoLetterCodes = """
        aar:aa abk:ab afr:af aka:ak alb:sq amh:am ara:ar arg:an arm:hy asm:as ava:av ave:ae aym:ay aze:az bak:ba bam:bm baq:eu
        bel:be ben:bn bih:bh bis:bi bod:bo bos:bs bre:br bul:bg bur:my cat:ca ces:cs cha:ch che:ce chi:zh chu:cu chv:cv cor:kw
        cos:co cre:cr cym:cy cze:cs dan:da deu:de div:dv dut:nl dzo:dz ell:el eng:en epo:eo est:et eus:eu ewe:ee fao:fo fas:fa
        fij:fj fin:fi fra:fr fre:fr fry:fy ful:ff geo:ka ger:de gla:gd gle:ga glg:gl glv:gv gre:el grn:gn guj:gu hat:ht hau:ha
        heb:he her:hz hin:hi hmo:ho hrv:hr hun:hu hye:hy ibo:ig ice:is ido:io iii:ii iku:iu ile:ie ina:ia ind:id ipk:ik isl:is
        ita:it jav:jv jpn:ja kal:kl kan:kn kas:ks kat:ka kau:kr kaz:kk khm:km kik:ki kin:rw kir:ky kom:kv kon:kg kor:ko kua:kj
        kur:ku lao:lo lat:la lav:lv lim:li lin:ln lit:lt ltz:lb lub:lu lug:lg mac:mk mah:mh mal:ml mao:mi mar:mr may:ms mkd:mk
        mlg:mg mlt:mt mon:mn mri:mi msa:ms mya:my nau:na nav:nv nbl:nr nde:nd ndo:ng nep:ne nld:nl nno:nn nob:nb nor:no nya:ny
        oci:oc oji:oj ori:or orm:om oss:os pan:pa per:fa pli:pi pol:pl por:pt pus:ps que:qu roh:rm ron:ro rum:ro run:rn rus:ru
        sag:sg san:sa sin:si slk:sk slo:sk slv:sl sme:se smo:sm sna:sn snd:sd som:so sot:st spa:es sqi:sq srd:sc srp:sr ssw:ss
        sun:su swa:sw swe:sv tah:ty tam:ta tat:tt tel:te tgk:tg tgl:tl tha:th tib:bo tir:ti ton:to tsn:tn tso:ts tuk:tk tur:tr
        twi:tw uig:ug ukr:uk urd:ur uzb:uz ven:ve vie:vi vol:vo wel:cy wln:wa wol:wo xho:xh yid:yi yor:yo zha:za zho:zh zul:zu
        """.Split(' ', '\n').ToDictionary(pair => pair[..3], pair => pair[4..]);

    /// <summary>The tag in its usual form, or empty when it is missing, malformed or says that the language is unknown.</summary>
    public static string Normalize(string? tag)
    {
        // A transport stream lists one language for each channel of dual mono.
        var first = (tag ?? "").Split(',')[0].Trim().Replace('_', '-');
        if (first.Length > MaxLength || !Syntax().IsMatch(first))
        {
            return "";
        }

        var primary = first.Split('-')[0].ToLowerInvariant();
        return primary == "und" ? "" : TwoLetterCodes.GetValueOrDefault(primary, primary) + first[primary.Length..];
    }

    [GeneratedRegex(SubtitleSpec.LanguagePattern)]
    private static partial Regex Syntax();
}
