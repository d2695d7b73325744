using Rondo.Core.Admission.Disks.Policies;

namespace Rondo.Core.Admission.Disks;

/// <summary>The sum of all streams' reads that are the node's own, or that fall to it when one peer fails.</summary>
internal sealed class DiskAccount
{
    private const double PeriodUnitsPerSecond = 100;

    /// <summary>How many streams have each period, in hundredths of a second, so that there are few distinct ones.</summary>
    private readonly SortedList<int, int> _periods = [];

    /// <summary>Guaranteed reads only.</summary>
    public DemandVector Demand { get; } = new();

    public int Schedules { get; private set; }

    public int PredictiveSchedules { get; private set; }

    /// <summary>The sum of the schedules' mean shares of the disk.</summary>
    public double Share { get; private set; }

    /// <summary>The sum of the schedules' mean <see cref="Admission.Work"/> a second.</summary>
    public double Work { get; private set; }

    /// <summary>What the predictive test counts for Guaranteed and Predictive streams together.</summary>
    public double Predicted { get; private set; }

    /// <summary>What the policy counts for the Guaranteed streams.</summary>
    public StreamLoad Load { get; private set; }

    public double ShortestPeriod => _periods.Count > 0 ? _periods.Keys[0] / PeriodUnitsPerSecond : double.PositiveInfinity;

    /// <summary>Until when the peer is taken to be down, because a request said so or its reads came here.</summary>
    public TimeSpan FailedUntil { get; set; } = TimeSpan.MinValue;

    /// <summary>Adds a schedule to the totals (sign 1) or takes it out (sign -1). It leaves <see cref="Demand"/> alone.</summary>
    public void Post(BookedReads schedule, bool guaranteed, int sign)
    {
        Schedules += sign;
        PredictiveSchedules += guaranteed ? 0 : sign;
        Invariant.Check(PredictiveSchedules >= 0 && PredictiveSchedules <= Schedules, "counts of schedules are never negative");

        // An empty account starts again from zero, so that rounding errors do not build up.
        Share = Schedules == 0 ? 0 : Share + (sign * schedule.Share);
        Work = Schedules == 0 ? 0 : Work + (sign * schedule.Work);
        Predicted = Schedules == 0 ? 0 : Predicted + (sign * schedule.Predicted);
        Load = Load.Plus(schedule.Load, sign);
        Invariant.Check(Load.Streams >= 0, "the count of weighed streams is never negative");
        if (double.IsFinite(schedule.Period))
        {
            CountPeriod(schedule.Period, sign);
        }
    }

    /// <summary>Checks this account against one that was summed afresh from the bookings.</summary>
    public void Audit(DiskAccount expected, long firstSlot)
    {
        Invariant.Check(
            Schedules == expected.Schedules && PredictiveSchedules == expected.PredictiveSchedules,
            "the counts of schedules match the bookings");
        Invariant.Check(Load.Streams == expected.Load.Streams, "the count of weighed streams matches the bookings");
        Invariant.Check(_periods.SequenceEqual(expected._periods), "the counts of periods match the bookings");
        Invariant.Check(Demand.Matches(expected.Demand, firstSlot), "each slot's demand matches the bookings");
    }

    private void CountPeriod(double seconds, int sign)
    {
        var period = (int)Math.Max(1, Math.Round(seconds * PeriodUnitsPerSecond));
        var streams = _periods.GetValueOrDefault(period) + sign;
        Invariant.Check(streams >= 0, "the count of streams with a period is never negative");
        if (streams == 0)
        {
            _periods.Remove(period);
        }
        else
        {
            _periods[period] = streams;
        }
    }
}
