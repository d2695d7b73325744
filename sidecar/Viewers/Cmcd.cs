using System.Globalization;
using Microsoft.AspNetCore.Http;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Sidecar.Viewers;

/// <summary>What a player reports through CMCD (CTA-5004). Whatever is malformed is left out, so no report can fail a request.</summary>
/// <param name="Stalled">Whether its buffer ran dry since its last request, other than at a start or a seek.</param>
internal readonly record struct Cmcd(PlayerReport Report, bool Stalled)
{
    private const string Parameter = "CMCD";
    private const int MaxBufferMs = 3_600_000;

    /// <summary>The other two headers have no key that is used.</summary>
    private static readonly string[] Headers = ["CMCD-Request", "CMCD-Status", "CMCD-Session"];

    public static Cmcd Of(HttpRequest request) =>
        Parse(string.Join(',', Headers.SelectMany(name => request.Headers[name]).Concat(request.Query[Parameter])));

    public static Cmcd Parse(string text)
    {
        var values = new Dictionary<string, string>();
        foreach (var item in SplitOutsideQuotes(text))
        {
            var parts = item.Split('=', 2, StringSplitOptions.TrimEntries);

            // A key alone stands for true.
            values[parts[0]] = parts.Length == 2 ? parts[1] : "?1";
        }

        bool IsTrue(string key) => values.GetValueOrDefault(key) == "?1";

        // A speed of 0 means a pause, which says nothing of the speed that follows.
        var speed = NumberIn(values.GetValueOrDefault("pr"));
        var buffer = NumberIn(values.GetValueOrDefault("bl"));
        var report = new PlayerReport(
            speed > 0 ? PlayRates.Covering(speed.Value) : null,
            buffer is >= 0 and <= MaxBufferMs ? TimeSpan.FromMilliseconds(buffer.Value) : null,
            IsPaused: speed == 0);
        return new(report, IsTrue("bs") && !IsTrue("su"));
    }

    /// <summary>Version 2 lists some values by kind of track, such as (21300;v 24000;a). The first counts.</summary>
    private static double? NumberIn(string? value)
    {
        var first = value?.TrimStart('(').Split([';', ' ', ')'], 2)[0];
        var isNumber = double.TryParse(first, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number);
        return isNumber && double.IsFinite(number) ? number : null;
    }

    private static IEnumerable<string> SplitOutsideQuotes(string text)
    {
        var start = 0;
        var quoted = false;
        for (var at = 0; at < text.Length; at++)
        {
            if (quoted && text[at] == '\\')
            {
                at++;
            }
            else if (text[at] == '"')
            {
                quoted = !quoted;
            }
            else if (text[at] == ',' && !quoted)
            {
                yield return text[start..at];
                start = at + 1;
            }
        }

        yield return text[start..];
    }
}
