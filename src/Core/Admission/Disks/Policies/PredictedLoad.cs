using System.Runtime.CompilerServices;
using Rondo.Core.Scheduling;

namespace Rondo.Core.Admission.Disks.Policies;

/// <summary>
/// What Vin, Goyal and Goyal's predictive test expects a stream to ask: its mean demand in a round, plus half a standard
/// deviation, times the share of it that must be on time.
/// </summary>
internal static class PredictedLoad
{
    /// <summary>The standard deviations added to a mean, of demand and of access time. The paper calls both epsilon.</summary>
    public const double Caution = 0.5;

    /// <summary>A stream whose reads here are further apart than this is taken to be striped.</summary>
    private const double StripedSpacingSeconds = 1;

    private const double ReadAheadsPerRound = 0.5;
    private const double ReadAheadsPerStripedRound = 4;

    /// <returns>A share of the disk at rated access times.</returns>
    [MethodImpl(Compiled.AtOnce)]
    public static double Of(BookedReads schedule, double onTimeFraction, DiskSettings settings)
    {
        if (schedule.Reads.Length == 0)
        {
            return 0;
        }

        // A striped stream reads here only now and then. A round that is long, and a whole number of its spacings, keeps that
        // regular pattern from being measured as variance.
        var spacing = schedule.Seconds / schedule.Reads.Length;
        var readAheads = spacing > StripedSpacingSeconds ? ReadAheadsPerStripedRound : ReadAheadsPerRound;
        var round = spacing * Math.Max(1, Math.Round(settings.ReadAhead.TotalSeconds * readAheads / spacing));
        var rounds = new double[(int)(schedule.Seconds / round) + 2];
        var origin = schedule.FirstDue.TotalSeconds - (spacing / 2);
        foreach (ref readonly var read in schedule.Reads.AsSpan())
        {
            var place = (int)((((double)read.DueMs / TimeSpan.MillisecondsPerSecond) - origin) / round);
            rounds[Math.Clamp(place, 0, rounds.Length - 1)] += settings.Disk.Cost(read.Bytes);
        }

        var whole = rounds.Length - 2;
        var squares = 0.0;
        foreach (var demand in rounds.AsSpan(0, whole))
        {
            var deviation = (demand / round) - schedule.Share;
            squares += deviation * deviation;
        }

        // The first chunk is read before play starts, so it counts as on time without needing any share of a round.
        var needed = onTimeFraction >= 1 ? 1 : Math.Max(onTimeFraction / 2, onTimeFraction - (1.0 / schedule.Reads.Length));
        var allowance = whole > 1 ? Caution * Math.Sqrt(squares / whole) : 0;
        return (schedule.Share + allowance) * needed;
    }
}
