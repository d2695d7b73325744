namespace Rondo.Core.Scheduling.Rating;

/// <summary>
/// Finds the baseline of a volume that may have burst credits. No short measurement can tell such a volume from a fast one, so it is
/// read as fast as it goes until it slows down, or until no credits could have lasted.
/// </summary>
internal sealed class EnduranceTrial
{
    /// <summary>The share of its first speed that is counted on meanwhile. The clouds' smallest baselines are about this.</summary>
    public const double TrustedMeanwhile = 0.15;

    /// <summary>The clouds' credits last for 30 to 85 minutes of this.</summary>
    public static readonly TimeSpan Length = TimeSpan.FromMinutes(90);

    /// <summary>The credits are spent when the volume stays below this share of its best speed for <see cref="Steady"/> periods.</summary>
    private const double Slowed = 0.85;
    private const int Steady = 20;

    private readonly Queue<double> _latest = new();
    private double _best;
    private TimeSpan _endured;

    /// <returns>What to multiply the rating by, once the trial is over; null while it goes on.</returns>
    public double? Judge(DiskEvidence evidence)
    {
        if (evidence.Limit is not { } speed)
        {
            return null;
        }

        _endured += EvidenceCollector.Period;
        _latest.Enqueue(speed);
        if (_latest.Count > Steady)
        {
            _latest.Dequeue();
        }

        _best = Math.Max(_best, _latest.Average());
        var isOver = _latest.Max() < Slowed * _best || _endured >= Length;
        return isOver ? RatingCorrector.Trusted * _latest.Order().ElementAt(_latest.Count / 2) : null;
    }
}
