using System.Globalization;
using Rondo.Core.Layout;

namespace Rondo.Core.Streams;

/// <summary>A request that cannot be played. The message is for the viewer.</summary>
internal sealed class PlaybackException(string message) : Exception(message);

/// <summary>What a viewer asks for out of a title or rope.</summary>
/// <param name="Start">Where play starts; left out, the beginning, or the end when rewinding.</param>
/// <param name="End">Where play stops.</param>
/// <param name="MaxBitrate">Bits a second, picture and sound together.</param>
internal sealed record PlaybackRequest(TimeSpan? Start = null, TimeSpan? End = null, double Speed = 1, long? MaxBitrate = null)
{
    // Both limits are far beyond any real value. They only keep a number within a TimeSpan or a long.
    private const double LatestSeconds = 1e8;
    private const double HighestBitrate = 1e15;

    public static PlaybackRequest Whole { get; } = new();

    /// <summary>
    /// The best rendition within this many bits a second is reserved, or the lowest if none is. Null reserves every rendition.
    /// </summary>
    public long? Floor { get; init; }

    /// <summary>Reads a URL's query values; null or empty stands for one that is left out.</summary>
    /// <exception cref="PlaybackException">A value is not a number in its range.</exception>
    public static PlaybackRequest Parse(string? start, string? end, string? speed, string? maxBitrate, string? minBitrate = null)
    {
        var speeds = $"a number from 1 to {StaggeredLayout.FastestSpeed}, negative to rewind";
        return new(
            Seconds("start", start),
            Seconds("end", end),
            Number("speed", speed, value => Math.Abs(value) is >= 1 and <= StaggeredLayout.FastestSpeed, speeds) ?? 1,
            Bitrate("maxBitrate", maxBitrate))
        {
            Floor = Bitrate("minBitrate", minBitrate),
        };
    }

    /// <summary>Reads the speed that a viewer declares, as the rate that is reserved for it.</summary>
    /// <exception cref="PlaybackException">It is not a number in its range.</exception>
    public static double? ParseRate(string? text)
    {
        var speed = Number("rate", text, value => value is > 0 and <= PlayRates.Max, $"a number above 0, up to {PlayRates.Max}");
        return speed is null ? null : PlayRates.Covering(speed.Value);
    }

    internal static string Show(TimeSpan time) => time.TotalSeconds.ToString("0.### s", CultureInfo.InvariantCulture);

    private static long? Bitrate(string name, string? text) =>
        (long?)Number(name, text, value => value is >= 1 and <= HighestBitrate, "a number of bits a second, above 0");

    private static TimeSpan? Seconds(string name, string? text) =>
        Number(name, text, value => value is >= 0 and <= LatestSeconds, "a number of seconds, 0 or more") is { } seconds
            ? TimeSpan.FromSeconds(seconds)
            : null;

    private static double? Number(string name, string? text, Func<double, bool> allowed, string wanted)
    {
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && allowed(value)
            ? value
            : throw new PlaybackException($"{name} must be {wanted}");
    }
}
