using Rondo.Core.Scheduling.Models;

namespace Rondo.Core.Scheduling;

/// <summary>
/// Vin, Goyal and Goyal's rules for Predictive streams: whom to delay in an overflow round, and whom to read ahead for.
/// </summary>
internal static class PredictiveRounds
{
    /// <summary>A read may be delayed only if its stream can afford to wait this many rounds.</summary>
    private const int RoundsOfDelay = 2;

    /// <summary>The least time that a read is taken to add to a tour. One that lies on the way really adds none.</summary>
    private const double MinAddedSeconds = 1e-6;

    /// <summary>However much delay a stream has saved up, a player gives up on a request that takes too long.</summary>
    private static readonly TimeSpan MaxDelay = TimeSpan.FromSeconds(3);

    /// <summary>Takes Predictive reads out of a tour until it fits. Guaranteed reads stay, and so does one read at least.</summary>
    public static void Delay(List<DiskRead> tour, double seconds, DiskSettings settings, long head, TimeSpan now)
    {
        var disk = settings.Disk;
        var excess = disk.Tour(head, tour) - seconds;
        var needed = RoundsOfDelay * settings.Round.TotalSeconds;

        // Reads are delayed first within the allowance that their streams have earned so far, then within that of their whole length.
        foreach (var wholeLength in (ReadOnlySpan<bool>)[false, true])
        {
            while (excess > 0 && tour.Count > 1)
            {
                var run = BestRun(tour, disk, head, read => Affordability(read, now, wholeLength) >= needed);
                if (run is null)
                {
                    break;
                }

                var (first, count) = run.Value;
                for (; count > 0 && excess > 0 && tour.Count > 1; count--)
                {
                    // The run shrinks from whichever end can afford it better, so what goes is still a run.
                    var last = first + count - 1;
                    var place = Affordability(tour[first], now, wholeLength) >= Affordability(tour[last], now, wholeLength)
                        ? first
                        : last;
                    excess -= Saving(tour, disk, head, place, 1);
                    tour.RemoveAt(place);
                }
            }
        }

        // If that was not enough, reads are delayed beyond their allowance, and those that have waited too long go last.
        var remaining = tour.Where(IsPredictive).OrderByDescending(read => (now - read.Needed < MaxDelay, Earned(read, now))).ToList();
        foreach (var read in remaining)
        {
            if (excess > 0 && tour.Count > 1)
            {
                excess -= Saving(tour, disk, head, tour.IndexOf(read), 1);
                tour.Remove(read);
            }
        }
    }

    /// <summary>Moves into the tour the candidate with the highest on-time fraction for the time that it adds.</summary>
    public static DiskRead ReadAhead(List<DiskRead> tour, List<DiskRead> candidates, DiskModel disk, long head)
    {
        var best = 0;
        var bestPlace = 0;
        var bestWorth = double.MinValue;
        for (var candidate = 0; candidate < candidates.Count; candidate++)
        {
            var read = candidates[candidate];
            for (var place = disk is RotatingDisk ? 0 : tour.Count; place <= tour.Count; place++)
            {
                var from = place > 0 ? tour[place - 1].End() : head;
                var added = disk.Access(from, read.Address, read.Bytes);
                if (place < tour.Count)
                {
                    var next = tour[place];
                    added += disk.Access(read.End(), next.Address, next.Bytes) - disk.Access(from, next.Address, next.Bytes);
                }

                var worth = read.Booked!.Value.Booking.OnTimeFraction / Math.Max(added, MinAddedSeconds);
                if (worth > bestWorth)
                {
                    best = candidate;
                    bestPlace = place;
                    bestWorth = worth;
                }
            }
        }

        tour.Insert(bestPlace, candidates[best]);
        candidates.RemoveAt(best);
        return tour[bestPlace];
    }

    private static bool IsPredictive(DiskRead read) => read.Booked is { Booking.IsGuaranteed: false };

    private static double Earned(DiskRead read, TimeSpan now) =>
        Allowance(read, now, (now - read.Booked!.Value.Booking.BookedAt).TotalSeconds);

    /// <summary>How many seconds the read can wait before its stream is late for more than its share of the time.</summary>
    private static double Affordability(DiskRead read, TimeSpan now, bool wholeLength)
    {
        if (!IsPredictive(read) || now - read.Needed >= MaxDelay)
        {
            return double.MinValue;
        }

        return wholeLength ? Allowance(read, now, read.Booked!.Value.Schedule.Seconds) : Earned(read, now);
    }

    private static double Allowance(DiskRead read, TimeSpan now, double played)
    {
        var booking = read.Booked!.Value.Booking;
        return ((1 - booking.OnTimeFraction) * played) + (read.Needed!.Value - now - booking.Stalled).TotalSeconds;
    }

    /// <summary>Of the longest runs of reads that may wait, the one whose removal saves most for each read delayed.</summary>
    private static (int First, int Count)? BestRun(List<DiskRead> tour, DiskModel disk, long head, Func<DiskRead, bool> mayWait)
    {
        (int, int)? best = null;
        var bestGain = double.MinValue;
        for (int first = 0, next = 0; next <= tour.Count; next++)
        {
            if (next < tour.Count && mayWait(tour[next]))
            {
                continue;
            }

            var count = next - first;
            if (count > 0)
            {
                var gain = Saving(tour, disk, head, first, count) / count;
                if (gain > bestGain)
                {
                    best = (first, count);
                    bestGain = gain;
                }
            }

            first = next + 1;
        }

        return best;
    }

    /// <summary>The seconds by which a tour gets shorter without a run of its reads.</summary>
    private static double Saving(List<DiskRead> tour, DiskModel disk, long head, int first, int count)
    {
        var from = first > 0 ? tour[first - 1].End() : head;
        var after = first + count < tour.Count ? 1 : 0;
        return disk.Tour(from, tour.GetRange(first, count + after)) - disk.Tour(from, tour.GetRange(first + count, after));
    }
}
