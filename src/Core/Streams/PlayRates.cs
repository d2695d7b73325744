namespace Rondo.Core.Streams;

/// <summary>
/// The rates at which a stream can be reserved, as multiples of real time. This follows the player's own speed control, and has nothing
/// to do with <see cref="Timeline.Speed"/>, which skips chunks.
/// </summary>
internal static class PlayRates
{
    public const double Max = 2;

    /// <summary>Players offer speeds in these steps.</summary>
    private const double Step = 0.25;

    /// <summary>The lowest rate that keeps up with a speed.</summary>
    public static double Covering(double speed) => Math.Clamp(Math.Ceiling(speed / Step) * Step, 1, Max);

    /// <summary>The rate for a speed that was measured roughly; null for one that no player offers.</summary>
    public static double? Nearest(double speed) => speed < Max + Step ? Covering(speed - (Step / 2)) : null;
}
