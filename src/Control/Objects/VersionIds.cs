namespace Rondo.Control.Objects;

/// <summary>Version ids sort by age. Each is the Unix time in seven base-32 digits, followed by five random digits.</summary>
internal static class VersionIds
{
    private const string Alphabet = "0123456789abcdefghjkmnpqrstvwxyz";
    private const int BitsPerDigit = 5;
    private const int DigitMask = (1 << BitsPerDigit) - 1;
    private const int TimeLength = 7;
    private const int RandomLength = 5;

    /// <summary>An id that sorts after the given ones, even when the clock has gone back.</summary>
    public static string Next(IEnumerable<string> known, DateTimeOffset now, Random random)
    {
        var seconds = now.ToUnixTimeSeconds();
        foreach (var id in known)
        {
            seconds = Math.Max(seconds, Seconds(id) + 1);
        }

        var time = new char[TimeLength];
        for (var place = TimeLength - 1; place >= 0; place--)
        {
            time[place] = Alphabet[(int)(seconds & DigitMask)];
            seconds >>= BitsPerDigit;
        }

        var suffix = random.GetItems(Alphabet.AsSpan(), RandomLength);
        return new([.. time, .. suffix]);
    }

    public static bool IsNewer(string id, string? than) => string.CompareOrdinal(id, than) > 0;

    public static DateTime TimeOf(string id) => DateTime.UnixEpoch.AddSeconds(Seconds(id));

    private static long Seconds(string id)
    {
        var seconds = 0L;
        foreach (var digit in id.Take(TimeLength))
        {
            var value = Math.Max(0, Alphabet.AsSpan().IndexOf(digit));
            seconds = (seconds << BitsPerDigit) + value;
        }

        return seconds;
    }
}
