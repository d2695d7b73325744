namespace Rondo.Cli;

/// <summary>Numbers as people read them.</summary>
internal static class Figures
{
    private static readonly string[] Prefixes = ["", "k", "M", "G", "T", "P"];

    public static string Bytes(double bytes) => Scaled(bytes, "B");

    public static string Bitrate(double bitsPerSecond) => Scaled(bitsPerSecond, "b/s");

    public static string Percent(double share) => $"{share * 100:0}%";

    public static string Length(TimeSpan time) => $"{(int)time.TotalHours}:{time:mm\\:ss}";

    public static string List<T>(IEnumerable<T>? items) => string.Join(' ', items ?? []);

    private static string Scaled(double amount, string unit)
    {
        var power = (int)Math.Clamp(Math.Log10(Math.Max(1, amount)) / 3, 0, Prefixes.Length - 1);
        return $"{amount / Math.Pow(1000, power):0.#} {Prefixes[power]}{unit}";
    }
}
