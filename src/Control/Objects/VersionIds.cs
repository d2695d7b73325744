namespace Rondo.Control.Objects;

/// <summary>Version ids sort by age: seven characters of time, then five of chance.</summary>
internal static class VersionIds
{
    private const string Alphabet = "0123456789abcdefghjkmnpqrstvwxyz";
    private const int TimeLength = 7;
    private const int RandomLength = 5;

    /// <summary>An id that sorts after the given ones, even when the clock has gone back.</summary>
    public static string Next(IEnumerable<string> known, DateTimeOffset now, Random random)
    {
        var seconds = known.Select(id => Seconds(id) + 1).Append(now.ToUnixTimeSeconds()).Max();
        var time = Enumerable.Range(1, TimeLength).Select(place => Alphabet[(int)(seconds >> (5 * (TimeLength - place))) & 31]);
        return new([.. time, .. random.GetItems(Alphabet.AsSpan(), RandomLength)]);
    }

    public static bool IsNewer(string id, string? than) => string.CompareOrdinal(id, than) > 0;

    private static long Seconds(string id) =>
        id.Take(TimeLength).Aggregate(0L, (sum, digit) => (sum << 5) + Math.Max(0, Alphabet.AsSpan().IndexOf(digit)));
}
