using System.Globalization;
using System.Text.RegularExpressions;

namespace Rondo.Cli.Load;

/// <summary>One segment of a media playlist. An init segment has a duration of zero.</summary>
internal readonly record struct Piece(string Uri, TimeSpan Duration);

/// <summary>Parses as much of HLS as a simulated viewer needs, from Rondo or any other origin.</summary>
internal static partial class Playlists
{
    /// <summary>The highest variant and the first audio rendition; empty when the text is itself a media playlist.</summary>
    public static IReadOnlyList<string> Choose(string master)
    {
        var lines = Lines(master);
        var variant = lines.Zip(lines.Skip(1))
            .Where(pair => pair.First.StartsWith("#EXT-X-STREAM-INF:", StringComparison.Ordinal))
            .OrderByDescending(pair => BandwidthIn(pair.First))
            .Select(pair => pair.Second);
        var audio = lines.Where(line => line.StartsWith("#EXT-X-MEDIA:", StringComparison.Ordinal)
            && line.Contains("TYPE=AUDIO", StringComparison.Ordinal))
            .Select(UriIn).Where(uri => uri.Length > 0);
        return [.. variant.Take(1).Union(audio.Take(1))];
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
        var match = Bandwidth().Match(tag);
        return match.Success ? long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) : 0;
    }

    private static string UriIn(string tag) => UriAttribute().Match(tag).Groups[1].Value;

    [GeneratedRegex("[:,]BANDWIDTH=([0-9]{1,15})")]
    private static partial Regex Bandwidth();

    [GeneratedRegex("[:,]URI=\"([^\"]*)\"")]
    private static partial Regex UriAttribute();
}
