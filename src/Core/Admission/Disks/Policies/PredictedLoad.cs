using Rondo.Core.Scheduling;

namespace Rondo.Core.Admission.Disks.Policies;

/// <summary>
/// What Vin, Goyal and Goyal's predictive test expects a stream to ask: its mean demand in a round, plus half a standard
/// deviation, times the share of it that must be on time.
/// </summary>
internal static class PredictedLoad
{
    /// <summary>Both of the paper's epsilons.</summary>
    public const double Caution = 0.5;

    /// <returns>A share of the disk at rated access times.</returns>
    public static double Of(BookedReads schedule, double onTimeFraction, DiskSettings settings)
    {
        if (schedule.Reads.Length == 0)
        {
            return 0;
        }

        // A striped stream comes here once in several rounds. Whole read-aheads keep that regular beat from looking like variance.
        var spacing = schedule.Seconds / schedule.Reads.Length;
        var round = spacing * Math.Max(1, Math.Round(settings.ReadAhead.TotalSeconds * (spacing > 1 ? 4 : 0.5) / spacing));
        var rounds = new double[(int)(schedule.Seconds / round) + 2];
        var origin = schedule.FirstDue.TotalSeconds - (spacing / 2);
        foreach (ref readonly var read in schedule.Reads.AsSpan())
        {
            var place = (int)(((read.DueMs / 1000.0) - origin) / round);
            rounds[Math.Clamp(place, 0, rounds.Length - 1)] += settings.Disk.Cost(read.Bytes);
        }

        var whole = rounds.Length - 2;
        var squares = 0.0;
        foreach (var demand in rounds.AsSpan(0, whole))
        {
            squares += ((demand / round) - schedule.Share) * ((demand / round) - schedule.Share);
        }

        // The first chunk is read before play starts, so it is on time for nothing.
        var needed = onTimeFraction >= 1 ? 1 : Math.Max(onTimeFraction / 2, onTimeFraction - (1.0 / schedule.Reads.Length));
        return (schedule.Share + (whole > 1 ? Caution * Math.Sqrt(squares / whole) : 0)) * needed;
    }
}
