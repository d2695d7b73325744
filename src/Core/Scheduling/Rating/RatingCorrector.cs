namespace Rondo.Core.Scheduling.Rating;

/// <summary>Moves a measured rating toward what real reads show, up or down, when two periods in a row agree.</summary>
internal sealed class RatingCorrector
{
    /// <summary>The share of what a device has kept up under real reads that is counted on.</summary>
    public const double Trusted = 0.95;

    /// <summary>A change prices every booking anew, so a smaller one than this is not made.</summary>
    private const double LeastChange = 0.02;

    /// <summary>A device that stops for some seconds would otherwise be rated at nothing.</summary>
    private const double DeepestCut = 0.25;

    private DiskEvidence _last;

    /// <returns>What to multiply the rating by; null to leave it.</returns>
    public double? Judge(DiskEvidence latest)
    {
        var before = _last;
        _last = latest;
        double? factor = null;
        if (before.Limit is { } one && latest.Limit is { } other && Trusted * Math.Max(one, other) < 1 - LeastChange)
        {
            factor = Math.Max(DeepestCut, Trusted * Math.Max(one, other));
        }
        else if (before.Scattered && latest.Scattered && Trusted * Math.Min(before.Done, latest.Done) > 1 + LeastChange)
        {
            factor = Trusted * Math.Min(before.Done, latest.Done);
        }

        if (factor is not null)
        {
            _last = default;
        }

        return factor;
    }
}
