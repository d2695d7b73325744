using Rondo.Core.Admission.Disks;
using Rondo.Core.Sharing;

namespace Rondo.Core.Scheduling;

/// <summary>
/// Finds the reads that have no deadline near, but that a player has waited too long for. They go first in a round, for as much time
/// as the reserved reads in the queue can spare.
/// </summary>
internal sealed class OverdueReads(ReadQueue queue, DiskLedger ledger)
{
    /// <summary>The share of a round that may go to them. That is still well below the rate that a player has booked.</summary>
    private const double RoundShare = 0.5;

    /// <param name="room">The rated seconds of the round.</param>
    public IEnumerable<DiskRead> Choose(double room, TimeSpan now)
    {
        var overdue = queue[ReadPurpose.Stream].Where(read => IsOverdue(read, now)).ToList();
        var spare = overdue is [var first, ..] ? Math.Min(Math.Max(room * RoundShare, first.Cost), QueueSlack(now)) : 0;
        foreach (var read in overdue)
        {
            spare -= read.Cost;
            if (spare < 0)
            {
                yield break;
            }

            yield return read;
        }
    }

    private bool IsOverdue(DiskRead read, TimeSpan now) =>
        read.Arrived - read.Waited <= now - Turns.LongestWait
        && read.Booked is { Booking.IsGuaranteed: true }
        && read.Deadline > read.Arrived + ledger.Settings.ReadAhead;

    /// <summary>How long all the reserved reads in the queue could wait and still be done a slot before their deadlines.</summary>
    private double QueueSlack(TimeSpan now)
    {
        var work = 0.0;
        var slack = double.PositiveInfinity;
        foreach (var read in queue.Guaranteed)
        {
            work += read.Cost;
            slack = Math.Min(slack, (read.Deadline!.Value - now - Slots.Length).TotalSeconds - work);
        }

        return slack;
    }
}
