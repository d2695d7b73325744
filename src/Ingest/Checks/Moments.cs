using Rondo.Ingest.Ffmpeg;
using static System.FormattableString;

namespace Rondo.Ingest.Checks;

internal static class Moments
{
    /// <summary>A strand's time as a player would show it, such as 1:02:03.4.</summary>
    public static string Show(long ticks, int timescale)
    {
        var time = TimeSpan.FromSeconds(Math.Max(0, ((double)ticks / timescale) - OutputArguments.Offset.TotalSeconds));
        return Invariant($"{(int)time.TotalHours}:{time:mm\\:ss\\.f}");
    }
}
