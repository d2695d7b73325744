using Rondo.Core.Admission;
using Rondo.Core.Scheduling;

namespace Rondo.Simulation;

/// <summary>A read as an oracle sees it, which shares no arithmetic with the ledger that it checks. Times are in seconds.</summary>
internal readonly record struct OracleRead(double Release, double Due, double Cost)
{
    /// <param name="zero">What the read's deadline counts from; it is not asked for before then.</param>
    public static OracleRead Of(PlannedRead read, TimeSpan zero, DiskSettings disk) => new(
        zero.TotalSeconds + Math.Max(0, (read.Due - disk.ReadAhead).TotalSeconds),
        (zero + read.Due).TotalSeconds, disk.Disk.Cost(read.Bytes));

    /// <summary>Serves the earliest deadline first, breaking off reads at will, which no other order beats. Sorts the list.</summary>
    /// <returns>How late the latest read ends; not above 0 when all are on time.</returns>
    public static double LongestOverrun(List<OracleRead> jobs)
    {
        jobs.Sort((one, other) => one.Release.CompareTo(other.Release));
        var waiting = new PriorityQueue<double, double>();
        var now = double.MinValue;
        var overrun = double.MinValue;
        for (var next = 0; next < jobs.Count; next++)
        {
            now = Math.Max(now, jobs[next].Release);
            waiting.Enqueue(jobs[next].Cost, jobs[next].Due);
            var until = next + 1 < jobs.Count ? jobs[next + 1].Release : double.MaxValue;
            while (now < until && waiting.TryDequeue(out var left, out var due))
            {
                if (now + left > until)
                {
                    waiting.Enqueue(left - (until - now), due);
                    now = until;
                }
                else
                {
                    now += left;
                    overrun = Math.Max(overrun, now - due);
                }
            }
        }

        return overrun;
    }
}
