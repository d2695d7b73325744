using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;

namespace Rondo.Packaging.Subtitles;

/// <summary>Reads SRT and WebVTT. ffmpeg silently drops the cues that it cannot read, whereas this reports the line.</summary>
internal static partial class CueReader
{
    private const string Time = @"(?:([0-9]{1,3}):)?([0-5]?[0-9]):([0-5]?[0-9])(?:[.,:]([0-9]{1,6}))?";

    // The groups of Times(). Each time has four: hours, minutes, seconds and the fraction.
    private const int StartGroup = 1;
    private const int EndGroup = 5;
    private const int SettingsGroup = 9;

    /// <summary>The cues in order of their start.</summary>
    /// <param name="skipFaults">For a track inside a container, which its owner cannot readily mend.</param>
    /// <exception cref="FormatException">A line of times is malformed.</exception>
    public static List<Cue> Read(string text, bool skipFaults = false)
    {
        var untrimmed = text.Split(["\r\r\n", "\r\n", "\n", "\r"], StringSplitOptions.None);
        var lines = Array.ConvertAll(untrimmed, line => line.Trim());
        var isWebVtt = lines.FirstOrDefault(line => line.Length > 0)?.StartsWith("WEBVTT", StringComparison.Ordinal) == true;
        var starts = Enumerable.Range(0, lines.Length).Where(index => LooksLikeTimes().IsMatch(lines[index])).ToArray();
        var cues = new List<Cue>();
        foreach (var (start, next) in starts.Zip([.. starts.Skip(1), lines.Length]))
        {
            var times = Times().Match(lines[start]);
            if (!times.Success || TimeOf(times, EndGroup) < TimeOf(times, StartGroup))
            {
                if (skipFaults)
                {
                    continue;
                }

                throw new FormatException(
                    $"line {start + 1} is not a start and a later end, such as 00:01:02,500 --> 00:01:04,000");
            }

            var body = lines[(start + 1)..next];
            var settings = isWebVtt ? times.Groups[SettingsGroup].Value : CuePlaces.OfTagIn(string.Concat(body)) ?? "";
            var cueText = isWebVtt ? WebVttText(untrimmed[(start + 1)..next]) : SrtText(body, followed: next < lines.Length);
            var cue = new Cue(TimeOf(times, StartGroup), TimeOf(times, EndGroup), settings, cueText);
            if (cue.Text.Length > 0)
            {
                cues.Add(cue);
            }
        }

        return [.. cues.OrderBy(cue => cue.Start)];
    }

    /// <summary>An empty line ends a cue. One of spaces does not, unless it is all that parts the cue from the next one's name.</summary>
    private static string WebVttText(string[] body)
    {
        var lines = body.TakeWhile(line => line.Length > 0).ToArray();
        var endsWithName = lines.Length == body.Length && lines is [_, .., var gap, _] && string.IsNullOrWhiteSpace(gap);
        return CueText.Join(endsWithName ? lines[..^1] : lines).Replace("-->", "--&gt;", StringComparison.Ordinal);
    }

    /// <summary>An SRT cue runs up to the next one's number, blank lines or not. Of its markup, WebVTT has b, i and u.</summary>
    private static string SrtText(string[] body, bool followed)
    {
        var lines = body.Where(line => line.Length > 0).ToList();
        var endsWithNumber = lines.Count > 0 && lines[^1].TrimStart('\uFEFF').All(char.IsAsciiDigit);

        // The number is the next cue's, unless it is this cue's only line and a blank line follows it.
        if (followed && endsWithNumber && (body[^1].Length > 0 || lines.Count > 1))
        {
            lines.RemoveAt(lines.Count - 1);
        }

        return CueText.Join(lines.Select(line => Markup().Replace(line, found => found switch
        {
            _ when found.Groups["kept"].Success => found.Value.ToLowerInvariant(),
            _ when found.Groups["break"].Success => "\n",
            _ when found.Groups["plain"].Success => CueText.Escape(WebUtility.HtmlDecode(found.Value)),
            _ => "",
        })));
    }

    private static TimeSpan TimeOf(Match match, int group)
    {
        int Part(int offset) =>
            match.Groups[group + offset] is { Success: true } part ? int.Parse(part.ValueSpan, CultureInfo.InvariantCulture) : 0;
        var milliseconds = int.Parse(match.Groups[group + 3].Value.PadRight(3, '0').AsSpan(0, 3), CultureInfo.InvariantCulture);
        return new(0, Part(0), Part(1), Part(2), milliseconds);
    }

    [GeneratedRegex(@"^-?[0-9]+:\S*\s*(?:-+|[–—])\s?>|-->\s*[0-9]+:[0-9]")]
    private static partial Regex LooksLikeTimes();

    [GeneratedRegex($@"^{Time}\s*(?:-+|[–—])\s?>\s*{Time}(?:\s+([^>]*))?$")]
    private static partial Regex Times();

    [GeneratedRegex(
        @"(?<kept></?[biu]>)|(?<break><br\s?/?>)|</?font\b[^<>]{0,200}>|\{\\[^{}]{0,200}\}|(?<plain>&#?[a-z0-9]{1,10};|[<>&])",
        RegexOptions.IgnoreCase)]
    private static partial Regex Markup();
}
