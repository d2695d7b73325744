using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Players;

/// <summary>
/// Infers a player's speed. A player whose buffer is full asks again when it has played that buffer down to some fixed level. So
/// between two such requests it has played exactly what lies between the chunks that they name.
/// </summary>
internal sealed class SpeedGauge
{
    /// <summary>Players look at their buffers about ten times a second, so a measurement is this inexact.</summary>
    private const double Tolerance = 0.08;

    /// <summary>Anything faster is a jump within the buffer, and no speed.</summary>
    private const double FastestPlausible = 2.3;

    /// <summary>A late timer can make one short window show the step below this, but hardly this.</summary>
    private const double PlainlyFast = 1.5;

    private static readonly TimeSpan ShortestWindow = TimeSpan.FromSeconds(1.8);

    /// <summary>A player that fetches in bursts gives a measurement too seldom to wait for a second one.</summary>
    private static readonly TimeSpan LongWindow = TimeSpan.FromSeconds(10);

    private (TimeSpan Position, TimeSpan At)? _windowStart;
    private double? _lastMeasured;

    /// <summary>Whether the player chose to wait with every request of the present window.</summary>
    private bool _steady = true;

    /// <summary>One of the <see cref="PlayRates"/>; null until it is known.</summary>
    public double? Rate { get; private set; }

    /// <summary>Call this for each request that the player chose to wait with.</summary>
    public void NoteUnhurried(TimeSpan position, TimeSpan now)
    {
        _windowStart ??= (position, now);
        var (from, since) = _windowStart.Value;
        var window = now - since;
        if (window < ShortestWindow)
        {
            return;
        }

        // A pause or a slow answer spoils a measurement, so as a rule two must agree. A pause never makes one too high.
        var speed = (position - from) / window;
        double? measured = speed <= FastestPlausible ? PlayRates.Covering(speed - Tolerance) : null;
        var isFirst = Rate is null;
        var trustedAlone = window >= LongWindow ? isFirst || measured > Rate : isFirst && _steady && measured >= PlainlyFast;
        if (measured is not null && (measured == _lastMeasured || trustedAlone))
        {
            Rate = measured;
        }

        _lastMeasured = measured;
        _windowStart = (position, now);
        _steady = true;
    }

    /// <summary>Call this for each request that followed its last answer at once.</summary>
    public void NoteHurried() => _steady = _windowStart is null;

    /// <summary>Call this when the player jumps. Its speed is taken to stay the same.</summary>
    public void NoteJump() => _windowStart = null;
}
