namespace Rondo.Operator.Runtime;

internal static class Backoff
{
    /// <summary>Each delay is shortened by up to this fraction at random, so that what failed together does not retry together.</summary>
    private const double MaxJitter = 0.25;

    private static readonly TimeSpan FirstDelay = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan MaxDelay = TimeSpan.FromMinutes(1);

    /// <summary>The delay before the next attempt. It doubles with each failure.</summary>
    public static TimeSpan After(int failures)
    {
        var seconds = Math.Min(MaxDelay.TotalSeconds, FirstDelay.TotalSeconds * Math.Pow(2, failures - 1));
        var jitter = Random.Shared.NextDouble() * MaxJitter;
        return TimeSpan.FromSeconds(seconds * (1 - jitter));
    }
}
