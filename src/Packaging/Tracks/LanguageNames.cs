namespace Rondo.Packaging.Tracks;

/// <summary>Languages by their own names, which is how a viewer looks for one in a menu. The image has no ICU data to ask.</summary>
internal static class LanguageNames
{
    private static readonly Dictionary<string, string> Names = """
        af:Afrikaans, am:አማርኛ, ar:العربية, az:Azərbaycanca, be:Беларуская, bg:Български, bn:বাংলা, bs:Bosanski
        ca:Català, cs:Čeština, cy:Cymraeg, da:Dansk, de:Deutsch, el:Ελληνικά, en:English, es:Español, et:Eesti
        eu:Euskara, fa:فارسی, fi:Suomi, fil:Filipino, fr:Français, ga:Gaeilge, gl:Galego, gu:ગુજરાતી, he:עברית
        hi:हिन्दी, hr:Hrvatski, hu:Magyar, hy:Հայերեն, id:Bahasa Indonesia, is:Íslenska, it:Italiano, ja:日本語
        ka:ქართული, kk:Қазақша, km:ខ្មែរ, kn:ಕನ್ನಡ, ko:한국어, lt:Lietuvių, lv:Latviešu, mk:Македонски, ml:മലയാളം
        mn:Монгол, mr:मराठी, ms:Bahasa Melayu, mt:Malti, my:မြန်မာ, nb:Norsk bokmål, ne:नेपाली, nl:Nederlands
        nn:Norsk nynorsk, no:Norsk, pa:ਪੰਜਾਬੀ, pl:Polski, pt:Português, ro:Română, ru:Русский, si:සිංහල
        sk:Slovenčina, sl:Slovenščina, sq:Shqip, sr:Српски, sv:Svenska, sw:Kiswahili, ta:தமிழ், te:తెలుగు, th:ไทย
        tl:Tagalog, tr:Türkçe, uk:Українська, ur:اردو, uz:Oʻzbekcha, vi:Tiếng Việt, yue:粵語, zh:中文, zu:isiZulu
        """.Split([',', '\n'], StringSplitOptions.TrimEntries)
        .Select(pair => pair.Split(':'))
        .ToDictionary(pair => pair[0], pair => pair[1]);

    /// <summary>Such as "Português (BR)" for pt-BR. A language that is not listed keeps its tag.</summary>
    public static string Of(string tag)
    {
        var parts = tag.Split('-', 2);
        return !Names.TryGetValue(parts[0], out var name) ? tag : parts.Length > 1 ? $"{name} ({parts[1]})" : name;
    }
}
