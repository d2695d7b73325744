using Rondo.Core.Sharing;
using Rondo.Core.Streams;

namespace Rondo.Core.Viewers;

/// <summary>
/// Infers a player's speed. A player whose buffer is full rests, and asks again when it has played that buffer down to some fixed level.
/// So between the ends of two rests it has played exactly what lies between the chunks that it then asks for.
/// </summary>
internal sealed class SpeedGauge
{
    /// <summary>Players look at their buffers only a few times a second, so a shorter time says too little.</summary>
    private static readonly TimeSpan ShortestWindow = TimeSpan.FromSeconds(1.7);

    private (TimeSpan Position, TimeSpan At, bool IsLong)? _windowStart;
    private double? _lastMeasured;

    /// <summary>One of the <see cref="PlayRates"/>; null until it is known.</summary>
    public double? Rate { get; private set; }

    public void NoteRest(TimeSpan asked, TimeSpan beganAt, TimeSpan endedAt)
    {
        var isLong = endedAt - beganAt >= Turns.LongestWait;
        _windowStart ??= (asked, endedAt, isLong);
        var (from, since, wasLong) = _windowStart.Value;
        var window = endedAt - since;
        if (window < ShortestWindow)
        {
            return;
        }

        // A pause or a jump spoils a measurement, so two must agree. A player that fetches in bursts gives them too seldom for that,
        // but its rests are too long to be hiccups.
        var measured = PlayRates.Nearest((asked - from) / window);
        var isTrustedAlone = wasLong && isLong && window >= Turns.TargetBuffer && !(measured < Rate);
        if (measured is not null && (measured == _lastMeasured || isTrustedAlone))
        {
            Rate = measured;
        }

        _lastMeasured = measured;
        _windowStart = (asked, endedAt, isLong);
    }

    /// <summary>Its speed is taken to stay the same.</summary>
    public void NoteJump() => _windowStart = null;
}
