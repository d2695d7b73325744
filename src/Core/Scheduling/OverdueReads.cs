using Rondo.Core.Admission.Disks;

namespace Rondo.Core.Scheduling;

/// <summary>
/// Finds the reads that have no deadline near, but that a player has waited too long for. They go first in a round, for as much time
/// as the reserved reads in the queue can spare.
/// </summary>
internal sealed class OverdueReads(ReadQueue queue, DiskLedger ledger)
{
    /// <summary>The share of a round that may go to early reads. That is still well below the rate that a player has booked.</summary>
    private const double EarlyShare = 0.5;

    /// <summary>How many seconds of the headroom may be saved up beyond one read.</summary>
    private const double SavedHeadroom = 1;

    /// <summary>How long a player may wait for a read that it asked for early, here or elsewhere. It gives up after 10 s.</summary>
    private static readonly TimeSpan EarlyTimeout = TimeSpan.FromSeconds(3);

    /// <summary>How long a viewer's read that is not booked waits for spare time.</summary>
    private static readonly TimeSpan UnbookedTimeout = TimeSpan.FromSeconds(1);

    private readonly ShareCredit _headroom = new();

    /// <param name="room">The rated seconds of the round.</param>
    public IEnumerable<DiskRead> Choose(double room, DiskState state, TimeSpan now)
    {
        var unbooked = FindUnbooked(state, now);
        var early = queue[ReadPurpose.Stream].Where(read => IsOverdueEarly(read, now)).ToList();
        if (unbooked is null && early.Count == 0)
        {
            yield break;
        }

        var slack = QueueSlack(now);
        if (unbooked?.Cost <= slack)
        {
            slack -= unbooked.Cost;
            yield return unbooked;
        }

        var spare = Math.Min(Math.Max(room * EarlyShare, early.FirstOrDefault()?.Cost ?? 0), slack);
        foreach (var read in early)
        {
            spare -= read.Cost;
            if (spare < 0)
            {
                yield break;
            }

            yield return read;
        }
    }

    public void Started(DiskRead read)
    {
        if (read is { Due: true, Booked: null })
        {
            _headroom.Spend(read.Cost);
        }
    }

    private bool IsOverdueEarly(DiskRead read, TimeSpan now) =>
        read.Arrived - read.Waited <= now - EarlyTimeout
        && read.Booked is { Booking.IsGuaranteed: true }
        && read.Deadline > read.Arrived + ledger.Settings.ReadAhead;

    /// <summary>
    /// A viewer may need a chunk that its reservation has passed: it stepped back, or its sound lagged when it was booked anew. On a
    /// full disk, early reads would leave that no spare time. So such reads share what admission has left free, and no more.
    /// </summary>
    private DiskRead? FindUnbooked(DiskState state, TimeSpan now)
    {
        var oldest = queue[ReadPurpose.Stream].FirstOrDefault(read => read is { Booked: null, Reservation: not 0 });
        if (oldest is null || oldest.Arrived > now - UnbookedTimeout)
        {
            return null;
        }

        var credit = _headroom.Earn(ledger.Headroom / state.Slowdown, oldest.Cost + SavedHeadroom, now);
        return oldest.Cost <= credit ? oldest : null;
    }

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
