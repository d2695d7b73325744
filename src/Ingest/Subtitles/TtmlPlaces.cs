using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Rondo.Packaging.Subtitles;

namespace Rondo.Ingest.Subtitles;

/// <summary>Where the cues of one TTML document stand, by their regions.</summary>
internal sealed partial class TtmlPlaces(XElement root)
{
    private const int DefaultRows = 15;

    /// <summary>Styles name further styles. The bound ends a circle of them.</summary>
    private const int MaxStyleDepth = 4;

    private readonly ILookup<string?, XElement> _byId = root.Elements("head").Descendants().ToLookup(one => (string?)one.Attribute("id"));
    private readonly Dictionary<string, string> _byRegion = [];

    /// <summary>A cue's WebVTT settings.</summary>
    public string Of(XElement cue)
    {
        // Many converters put the region's attributes on the cue itself.
        if (cue.Attribute("origin") is not null)
        {
            return OfArea([cue]);
        }

        if (cue.AncestorsAndSelf().Attributes("region").FirstOrDefault()?.Value is not { } region)
        {
            return CuePlaces.Bottom;
        }

        if (!_byRegion.TryGetValue(region, out var place))
        {
            place = OfArea(WithStyles(_byId[region]));
            _byRegion[region] = place;
        }

        return place;
    }

    /// <summary>A region and then its styles, in the order in which their attributes count.</summary>
    private List<XElement> WithStyles(IEnumerable<XElement> region)
    {
        List<XElement> found = [.. region, .. region.Elements("style")];
        for (var depth = 0; depth < MaxStyleDepth; depth++)
        {
            var names = found.Attributes("style").SelectMany(list => Enumerable.Reverse(list.Value.Split(' '))).Distinct();
            found = [.. found.Union(names.SelectMany(name => _byId[name]))];
        }

        return found;
    }

    private string OfArea(List<XElement> elements)
    {
        string? Setting(string name) => elements.Attributes(name).FirstOrDefault()?.Value;

        var top = ShareOfHeight(Setting("origin"));
        var height = ShareOfHeight(Setting("extent")) ?? 1 - (top ?? 0);

        // A region that says nothing of its place is meant as the usual one, though TTML's defaults make it the top.
        return (top, Setting("displayAlign")) switch
        {
            (null, null) => CuePlaces.Bottom,
            (_, "after") => CuePlaces.AtHeight((top ?? 0) + height),
            (_, "center") => CuePlaces.AtHeight((top ?? 0) + (height / 2)),
            _ => CuePlaces.AtHeight(top ?? 0),
        };
    }

    /// <summary>The second of a pair of lengths; null when it cannot be known.</summary>
    private double? ShareOfHeight(string? pair) => SecondOf(pair) switch
    {
        (var length, "%" or "rh") => length / 100,
        (var length, "px") => length / SecondOf((string?)root.Attribute("extent")).Length,
        (var length, "c") => length / (SecondOf((string?)root.Attribute("cellResolution")).Length ?? DefaultRows),
        _ => null,
    };

    private static (double? Length, string Unit) SecondOf(string? pair) => SecondLength().Match(pair ?? "") is { Success: true } match
        ? (double.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture), match.Groups[2].Value)
        : (null, "");

    [GeneratedRegex(@"^\s*\S+\s+([0-9]{1,6}(?:\.[0-9]+)?)(%|[a-z]*)\s*$")]
    private static partial Regex SecondLength();
}
