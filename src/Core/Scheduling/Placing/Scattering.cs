using Rondo.Core.Scheduling.Models;

namespace Rondo.Core.Scheduling.Placing;

/// <summary>The time, in seconds, to get from one block of a strand to its next.</summary>
/// <param name="Gaps">How many gaps were measured.</param>
internal readonly record struct Scattering(long Gaps, double Mean, double Variance, double Max)
{
    /// <summary>
    /// What must be assumed of blocks that may lie anywhere. The variance is that of an even spread up to the worst.
    /// </summary>
    public static Scattering Unconstrained(DiskModel disk) =>
        new(1, 1 / disk.Iops, Math.Pow(disk.WorstPositioning - (1 / disk.Iops), 2) / 3, disk.WorstPositioning);

    public Scattering Plus(double gap) => Plus(new Scattering(1, gap, 0, gap));

    public Scattering Plus(Scattering other)
    {
        var gaps = Gaps + other.Gaps;
        var weight = (double)other.Gaps / Math.Max(1, gaps);
        var apart = other.Mean - Mean;
        var variance = ((1 - weight) * Variance) + (weight * other.Variance) + (weight * (1 - weight) * apart * apart);
        return new(gaps, Mean + (weight * apart), variance, Math.Max(Max, other.Max));
    }
}
