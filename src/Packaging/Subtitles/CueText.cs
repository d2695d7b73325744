namespace Rondo.Packaging.Subtitles;

/// <summary>Builds the text of a WebVTT cue.</summary>
internal static class CueText
{
    public static string Escape(string plain) => plain
        .Replace("&", "&amp;", StringComparison.Ordinal)
        .Replace("<", "&lt;", StringComparison.Ordinal)
        .Replace(">", "&gt;", StringComparison.Ordinal);

    /// <summary>Blank lines are left out, since one would end the cue.</summary>
    public static string Join(IEnumerable<string> lines) => string.Join(
        '\n', lines.SelectMany(line => line.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)));
}
