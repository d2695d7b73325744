using System.Text.RegularExpressions;

namespace Rondo.Packaging.Subtitles;

/// <summary>
/// WebVTT settings for a cue that its author moved up, as a rule to clear a caption in the picture. Only its third of the picture is
/// kept, since players have type of their own size.
/// </summary>
internal static partial class CuePlaces
{
    public const string Top = "line:0";
    public const string Middle = "line:45%";
    public const string Bottom = "";

    /// <param name="share">How far down the picture, from 0 to 1.</param>
    public static string AtHeight(double share) => share switch { < 1.0 / 3 => Top, < 2.0 / 3 => Middle, _ => Bottom };

    /// <summary>ASS numbers the places as a numeric keypad does.</summary>
    public static string OfAssAlignment(string? number) =>
        number switch { "7" or "8" or "9" => Top, "4" or "5" or "6" => Middle, _ => Bottom };

    public static string OfSsaAlignment(string? number) =>
        number switch { "5" or "6" or "7" => Top, "9" or "10" or "11" => Middle, _ => Bottom };

    /// <summary>By a tag such as <c>{\an8}</c>, which SRT has borrowed from ASS; null when there is none.</summary>
    public static string? OfTagIn(string text) => AlignmentTag().Match(text) switch
    {
        { Success: false } => null,
        var tag when tag.Groups["keypad"].Success => OfAssAlignment(tag.Groups["number"].Value),
        var tag => OfSsaAlignment(tag.Groups["number"].Value),
    };

    [GeneratedRegex(@"\{[^{}]{0,200}?\\a(?<keypad>n)?(?<number>[0-9]{1,2})")]
    private static partial Regex AlignmentTag();
}
