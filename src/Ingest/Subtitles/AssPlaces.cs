using System.Globalization;
using System.Text.RegularExpressions;
using Rondo.Packaging.Subtitles;

namespace Rondo.Ingest.Subtitles;

/// <summary>Where the dialogues of one ASS or SSA script stand.</summary>
internal sealed partial class AssPlaces
{
    /// <summary>The height that positions refer to in a script that names none.</summary>
    private const int DefaultHeight = 288;

    private readonly Dictionary<string, string> _byStyle = [];
    private string[] _styleFields = [];
    private int _height = DefaultHeight;
    private bool _isSsa;

    /// <param name="line">Any line of the script, split at its first colon.</param>
    public void Read(string[] line)
    {
        switch (line)
        {
            case [['[', ..] section]:
                _isSsa = section.Equals("[V4 Styles]", StringComparison.OrdinalIgnoreCase);
                break;
            case ["PlayResY", var text] when int.TryParse(text, CultureInfo.InvariantCulture, out var height) && height > 0:
                _height = height;
                break;
            case ["Format", var format]:
                _styleFields = format.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries);
                break;
            case ["Style", var style]:
                var values = style.Split(',', StringSplitOptions.TrimEntries);
                var alignment = values.ElementAtOrDefault(Array.IndexOf(_styleFields, "alignment"));
                _byStyle[NameOf(values[0])] = _isSsa ? CuePlaces.OfSsaAlignment(alignment) : CuePlaces.OfAssAlignment(alignment);
                break;
        }
    }

    /// <summary>A dialogue's WebVTT settings.</summary>
    public string Of(string? style, string text) => Position().Match(text) is { Success: true } position
        ? CuePlaces.AtHeight(double.Parse(position.Groups[1].ValueSpan, CultureInfo.InvariantCulture) / _height)
        : CuePlaces.OfTagIn(text) ?? _byStyle.GetValueOrDefault(NameOf(style ?? ""), CuePlaces.Bottom);

    /// <summary>SSA's own editor puts a star before some names.</summary>
    private static string NameOf(string style) => style.Trim().TrimStart('*');

    [GeneratedRegex(@"\\(?:pos|move)\([^,()]{1,20},\s*(-?[0-9]{1,6}(?:\.[0-9]{1,6})?)")]
    private static partial Regex Position();
}
