using System.Globalization;
using System.Text.RegularExpressions;

namespace Rondo.Cli.Load;

/// <summary>One segment of a media playlist. An init segment has a duration of zero.</summary>
/// <param name="Address">A part of the playlist's text. A string for each would keep the collector busy in a crowd of long titles.</param>
internal readonly record struct Piece(ReadOnlyMemory<char> Address, TimeSpan Duration)
{
    public string Uri => Address.ToString();
}

/// <param name="Bitrate">Its mean where the playlist gives one, and otherwise its peak.</param>
internal readonly record struct Variant(string Uri, long Bitrate);

/// <summary>Parses as much of HLS as a simulated viewer needs, from Rondo or any other origin.</summary>
internal static partial class Playlists
{
    /// <summary>The highest variant and the first audio rendition; empty when the text is itself a media playlist.</summary>
    public static IReadOnlyList<string> Choose(string master) => [.. Tracks(master).Select(choices => choices[^1].Uri)];

    /// <summary>What a player fetches side by side: the variants, lowest first, and the first audio rendition.</summary>
    public static IReadOnlyList<Variant[]> Tracks(string master)
    {
        var lines = Checked(master).Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        Variant[] variants =
        [
            .. lines.Zip(lines.Skip(1))
                .Where(pair => pair.First.StartsWith("#EXT-X-STREAM-INF:", StringComparison.Ordinal))
                .Select(pair => new Variant(pair.Second, BandwidthIn(pair.First)))
                .DistinctBy(variant => variant.Uri)
                .OrderBy(variant => variant.Bitrate),
        ];
        var audio = lines.Where(line => line.StartsWith("#EXT-X-MEDIA:", StringComparison.Ordinal)
            && line.Contains("TYPE=AUDIO", StringComparison.Ordinal))
            .Select(UriIn).FirstOrDefault(uri => uri.Length > 0);
        if (variants.Length == 0)
        {
            return [];
        }

        return audio is null || variants.Any(variant => variant.Uri == audio) ? [variants] : [variants, [new(audio, 0)]];
    }

    public static IReadOnlyList<Piece> Pieces(string playlist)
    {
        var pieces = new List<Piece>();
        var duration = TimeSpan.Zero;
        foreach (var range in Checked(playlist).AsSpan().Split('\n'))
        {
            var part = playlist.AsMemory(range).Trim();
            var line = part.Span;
            if (line.StartsWith("#EXT-X-MAP:"))
            {
                pieces.Add(new(UriIn(line.ToString()).AsMemory(), TimeSpan.Zero));
            }
            else if (line.StartsWith("#EXTINF:"))
            {
                duration = DurationIn(line["#EXTINF:".Length..]);
            }
            else if (line is [not '#', ..])
            {
                pieces.Add(new(part, duration));
            }
        }

        return pieces.Count > 0 ? pieces : throw new FormatException("The playlist has no segments.");
    }

    private static string Checked(string text) =>
        text.StartsWith("#EXTM3U", StringComparison.Ordinal) ? text : throw new FormatException("The answer is not an HLS playlist.");

    /// <param name="value">Seconds, and perhaps a comma and a title.</param>
    private static TimeSpan DurationIn(ReadOnlySpan<char> value)
    {
        var comma = value.IndexOf(',');
        return TimeSpan.FromSeconds(double.Parse(comma < 0 ? value : value[..comma], CultureInfo.InvariantCulture));
    }

    private static long BandwidthIn(string tag)
    {
        var rates = Bandwidth().Matches(tag).Select(match => long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));
        return rates.DefaultIfEmpty().Min();
    }

    private static string UriIn(string tag) => UriAttribute().Match(tag).Groups[1].Value;

    [GeneratedRegex("[:,](?:AVERAGE-)?BANDWIDTH=([0-9]{1,15})")]
    private static partial Regex Bandwidth();

    [GeneratedRegex("[:,]URI=\"([^\"]*)\"")]
    private static partial Regex UriAttribute();
}
