using Rondo.Core.Streams;

namespace Rondo.Core.Sharing;

/// <summary>The speed at which a viewer who declares none is booked until it is measured: what such viewers have used.</summary>
internal sealed class UndeclaredSpeeds
{
    /// <summary>Rates are rounded down to this step, so that a rare fast viewer costs the others nothing.</summary>
    private const double Step = 0.05;

    /// <summary>The ordinary case, which is normal speed, counts as much as this many viewers.</summary>
    private const double OrdinaryViewers = 20;

    private static readonly TimeSpan Memory = TimeSpan.FromHours(1);

    private readonly DecayingSum _viewers = new(Memory);
    private readonly DecayingSum _excess = new(Memory);
    private readonly DecayingSum _squares = new(Memory);
    private TimeSpan? _fastAt;

    /// <summary>
    /// The speed at which those who have yet to be measured are fed before anyone gets quality. It is the highest, unless enough viewers
    /// have lately been measured and none was fast.
    /// </summary>
    public double FearedAt(TimeSpan now) =>
        _viewers.At(now) < OrdinaryViewers / 2 || now - _fastAt < Memory ? PlayRates.Max : 1;

    public void Note(double measured, TimeSpan now)
    {
        _fastAt = measured > 1 ? now : _fastAt;
        _viewers.Add(1, now);
        _excess.Add(measured - 1, now);
        _squares.Add((measured - 1) * (measured - 1), now);
    }

    /// <summary>The mean, and about its standard error as a margin.</summary>
    public double RateAt(TimeSpan now)
    {
        var excess = (_excess.At(now) + Math.Sqrt(_squares.At(now))) / (_viewers.At(now) + OrdinaryViewers);
        return Math.Min(PlayRates.Max, 1 + (Step * Math.Floor(excess / Step)));
    }
}
