using Rondo.Core.Admission.Disks.Policies;

namespace Rondo.Core.Admission.Disks;

/// <summary>The sum of all streams' reads that are the node's own, or that fall to it when one peer fails.</summary>
internal sealed class DiskAccount
{
    /// <summary>How many streams have each period, in hundredths of a second, so that there are few distinct ones.</summary>
    private readonly SortedList<int, int> _periods = [];

    /// <summary>Guaranteed reads only.</summary>
    public DemandVector Demand { get; } = new();

    public int Schedules { get; private set; }

    public int PredictiveSchedules { get; private set; }

    /// <summary>The sum of the schedules' mean shares of the disk.</summary>
    public double Share { get; private set; }

    /// <summary>Of streams of both classes.</summary>
    public double Predicted { get; private set; }

    /// <summary>Of Guaranteed streams.</summary>
    public StreamLoad Load { get; private set; }

    public double ShortestPeriod => _periods.Count > 0 ? _periods.Keys[0] / 100.0 : double.PositiveInfinity;

    /// <summary>Until when the peer is taken to be down, because it was said to be or its reads came here.</summary>
    public TimeSpan FailedUntil { get; set; } = TimeSpan.MinValue;

    public void Post(BookedReads schedule, bool guaranteed, int sign)
    {
        Schedules += sign;
        PredictiveSchedules += guaranteed ? 0 : sign;
        (Share, Predicted) = Schedules == 0 ? (0, 0) : (Share + (sign * schedule.Share), Predicted + (sign * schedule.Predicted));
        Load = Load.Plus(schedule.Load, sign);
        if (double.IsFinite(schedule.Period))
        {
            var period = (int)Math.Max(1, Math.Round(schedule.Period * 100));
            if ((_periods[period] = _periods.GetValueOrDefault(period) + sign) == 0)
            {
                _periods.Remove(period);
            }
        }
    }
}
