using System.Globalization;
using System.Text.RegularExpressions;

namespace Rondo.Cli.Load;

/// <summary>One segment of a media playlist. An init segment has a duration of zero.</summary>
internal readonly record struct Piece(string Uri, TimeSpan Duration);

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
        var lines = Lines(master);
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
        foreach (var line in Lines(playlist))
        {
            if (line.StartsWith("#EXT-X-MAP:", StringComparison.Ordinal))
            {
                pieces.Add(new(UriIn(line), TimeSpan.Zero));
            }
            else if (line.StartsWith("#EXTINF:", StringComparison.Ordinal))
            {
                duration = TimeSpan.FromSeconds(double.Parse(line["#EXTINF:".Length..].Split(',')[0], CultureInfo.InvariantCulture));
            }
            else if (!line.StartsWith('#'))
            {
                pieces.Add(new(line, duration));
            }
        }

        return pieces.Count > 0 ? pieces : throw new FormatException("The playlist has no segments.");
    }

    private static string[] Lines(string text) => text.StartsWith("#EXTM3U", StringComparison.Ordinal)
        ? text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        : throw new FormatException("The answer is not an HLS playlist.");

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
