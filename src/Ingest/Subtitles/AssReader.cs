using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Rondo.Packaging.Subtitles;

namespace Rondo.Ingest.Subtitles;

/// <summary>Reads the words of ASS and SSA, and how high they stand. Styles and drawings are dropped.</summary>
internal static partial class AssReader
{
    private static readonly string[] UsualFields =
        ["layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text"];

    public static bool Recognises(string text) => Section().IsMatch(text);

    /// <inheritdoc cref="CueReader.Read"/>
    public static List<Cue> Read(string text, bool skipFaults)
    {
        var fields = UsualFields;
        var cues = new List<Cue>();
        var places = new AssPlaces();
        foreach (var (index, line) in text.Split('\n').Index())
        {
            var parts = line.Split(':', 2, StringSplitOptions.TrimEntries);
            places.Read(parts);
            if (parts is ["Format", var format] && format.EndsWith("text", StringComparison.OrdinalIgnoreCase))
            {
                fields = format.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries);
            }
            else if (parts is ["Dialogue", var dialogue])
            {
                // The text comes last, and may hold commas.
                var values = dialogue.Split(',', fields.Length);
                string? ValueOf(string field) => values.ElementAtOrDefault(Array.IndexOf(fields, field));

                if (values.Length == fields.Length && TimeOf(ValueOf("start")) is { } start && TimeOf(ValueOf("end")) is { } end)
                {
                    cues.Add(new(start, end, places.Of(ValueOf("style"), values[^1]), WordsOf(values[^1])));
                }
                else if (!skipFaults)
                {
                    throw new FormatException($"line {index + 1} is not a dialogue with times such as 0:01:02.50");
                }
            }
        }

        // Effects are made by laying the same words over each other.
        var distinct = cues.DistinctBy(cue => (cue.Start, cue.End, cue.Text));
        return [.. distinct.Where(cue => cue.Text.Length > 0 && cue.End > cue.Start).OrderBy(cue => cue.Start)];
    }

    private static TimeSpan? TimeOf(string? text)
    {
        var match = Time().Match(text ?? "");
        double Part(int group) => double.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);

        return match.Success ? TimeSpan.FromMilliseconds(Math.Round(((Part(1) * 3600) + (Part(2) * 60) + Part(3)) * 1000)) : null;
    }

    private static string WordsOf(string text)
    {
        var words = new StringBuilder();
        var isDrawing = false;
        foreach (var piece in Overrides().Split(text))
        {
            if (piece is ['{', .., '}'])
            {
                isDrawing = Drawing().Matches(piece) is [.., var last] ? last.Groups[1].Value != "0" : isDrawing;
            }
            else if (!isDrawing)
            {
                words.Append(piece);
            }
        }

        return CueText.Join([CueText.Escape(words.Replace(@"\N", "\n").Replace(@"\n", " ").Replace(@"\h", " ").ToString())]);
    }

    [GeneratedRegex(@"^\[(Script Info|Events)\]", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex Section();

    [GeneratedRegex(@"^\s*([0-9]{1,3}):([0-9]{1,2}):([0-9]{1,2}(?:\.[0-9]{1,3})?)\s*$")]
    private static partial Regex Time();

    [GeneratedRegex(@"(\{[^{}]*\})")]
    private static partial Regex Overrides();

    [GeneratedRegex(@"\\p([0-9]+)")]
    private static partial Regex Drawing();
}
