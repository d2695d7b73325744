using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Rondo.Testing;

/// <summary>Waits for a condition, under a limit that only a broken run reaches.</summary>
internal static class Wait
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(120);

    private static readonly TimeSpan MinPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxPause = TimeSpan.FromMilliseconds(500);

    /// <summary>Answers with the first reading that is good.</summary>
    /// <param name="explain">Adds to the failure's message.</param>
    public static async Task<T> ForAsync<T>(
        Func<Task<T>> read,
        Func<T, bool> good,
        Func<T, string>? explain = null,
        [CallerArgumentExpression(nameof(good))] string what = "")
    {
        var clock = Stopwatch.StartNew();
        while (true)
        {
            var reading = await read();
            if (good(reading))
            {
                return reading;
            }

            if (clock.Elapsed > Limit)
            {
                throw new TimeoutException($"Waited in vain for {what}. {explain?.Invoke(reading) ?? $"Last seen: {reading}"}");
            }

            // A reading may scrape every node, so a long wait looks less often.
            await Task.Delay(TimeSpan.FromTicks(Math.Clamp(clock.Elapsed.Ticks / 10, MinPause.Ticks, MaxPause.Ticks)));
        }
    }

    public static Task UntilAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        ForAsync(() => Task.FromResult(condition()), holds => holds, what: what);
}
