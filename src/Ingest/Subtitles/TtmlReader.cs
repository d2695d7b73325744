using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using Rondo.Ingest.Sources;
using Rondo.Packaging.Subtitles;

namespace Rondo.Ingest.Subtitles;

/// <summary>Reads the words of TTML, which DFXP, EBU-TT and IMSC are kinds of, and how high they stand. Styles are dropped.</summary>
internal sealed partial class TtmlReader
{
    private const double DefaultFrameRate = 30;

    /// <summary>A cue with no end of its own or of its parents lasts to the end of any title.</summary>
    private const double Unending = 999 * 3600;

    private readonly List<Cue> _cues = [];
    private readonly TtmlPlaces _places;
    private readonly double _frameRate;
    private readonly double _tickRate;

    private TtmlReader(XElement root)
    {
        _places = new(root);
        var multiplier = ((string?)root.Attribute("frameRateMultiplier"))?.Split(' ') is [var top, var bottom]
            ? Number(top) / Number(bottom)
            : 1;
        _frameRate = ((double?)root.Attribute("frameRate") ?? DefaultFrameRate) * multiplier;
        _tickRate = (double?)root.Attribute("tickRate") ?? (root.Attribute("frameRate") is null ? 1 : _frameRate);
    }

    public static bool Recognises(string text) => Root().IsMatch(text);

    /// <exception cref="FormatException">It is malformed.</exception>
    public static List<Cue> Read(string text)
    {
        try
        {
            var root = PlainXml.Parse(text);
            var reader = new TtmlReader(root);
            foreach (var body in root.Elements("body"))
            {
                reader.Visit(body, 0, Unending);
            }

            return [.. reader._cues.Where(cue => cue.Text.Length > 0 && cue.End > cue.Start).OrderBy(cue => cue.Start)];
        }
        catch (XmlException error)
        {
            throw new FormatException(error.Message, error);
        }
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static bool IsTimed(XElement element) =>
        element.Attributes().Any(attribute => attribute.Name.LocalName is "begin" or "end" or "dur");

    private static string WordsOf(XElement element) => string.Concat(element.Nodes().Select(node => node switch
    {
        XText text => CueText.Escape(Spaces().Replace(text.Value, " ")),
        XElement { Name.LocalName: "br" } => "\n",
        XElement { Name.LocalName: "span" } span => WordsOf(span),
        _ => "",
    }));

    /// <summary>An element's times count from its parent's start.</summary>
    private void Visit(XElement element, double parentStart, double parentEnd)
    {
        var start = parentStart + (Seconds(element, "begin") ?? 0);
        var end = Math.Min(parentEnd, parentStart + Seconds(element, "end") ?? start + Seconds(element, "dur") ?? parentEnd);
        var leavesTimingToSpans = !IsTimed(element) && element.Elements("span").Any(IsTimed);
        if (element.Name.LocalName is "p" or "span" && !leavesTimingToSpans)
        {
            var words = CueText.Join([WordsOf(element)]);
            _cues.Add(new(TimeSpan.FromSeconds(Math.Min(start, end)), TimeSpan.FromSeconds(end), _places.Of(element), words));
            return;
        }

        foreach (var child in element.Elements().Where(child => child.Name.LocalName is "div" or "p" or "span"))
        {
            Visit(child, start, end);
        }
    }

    private double? Seconds(XElement element, string attribute)
    {
        if (((string?)element.Attribute(attribute))?.Trim() is not { } text)
        {
            return null;
        }

        var clock = ClockTime().Match(text);
        var offset = OffsetTime().Match(text);
        double Part(int group) => clock.Groups[group].Success ? Number(clock.Groups[group].Value) : 0;

        var unit = offset.Groups[2].Value switch
        {
            "h" => 3600,
            "m" => 60,
            "ms" => 0.001,
            "f" => 1 / _frameRate,
            "t" => 1 / _tickRate,
            _ => 1,
        };
        var seconds = clock.Success ? (Part(1) * 3600) + (Part(2) * 60) + Part(3) + (Part(4) / _frameRate)
            : offset.Success ? Number(offset.Groups[1].Value) * unit
            : double.NaN;
        return seconds is >= 0 and <= Unending
            ? Math.Round(seconds, 3)
            : throw new FormatException($"the {attribute} of cue {_cues.Count + 1} is not a time such as 00:01:02.500 or 62.5s");
    }

    [GeneratedRegex(@"^\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?tt[\s>]", RegexOptions.NonBacktracking)]
    private static partial Regex Root();

    [GeneratedRegex(@"^([0-9]+):([0-9]{2}):([0-9]{2}(?:\.[0-9]+)?)(?::([0-9]+)(?:\.[0-9]+)?)?$")]
    private static partial Regex ClockTime();

    [GeneratedRegex(@"^([0-9]+(?:\.[0-9]+)?)(h|ms|m|s|f|t)?$")]
    private static partial Regex OffsetTime();

    [GeneratedRegex(@"[ \t\r\n]+")]
    private static partial Regex Spaces();
}
