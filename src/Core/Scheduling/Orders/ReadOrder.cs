using Rondo.Core.Scheduling.Models;

namespace Rondo.Core.Scheduling.Orders;

internal enum Scheduler
{
    Scan,
    Sstf,

    /// <summary>Needs a <see cref="RotatingDisk"/>.</summary>
    Satf,

    /// <summary>Needs a <see cref="RotatingDisk"/>.</summary>
    Greedy,
}

/// <summary>The disk schedulers: each puts the reads of one round in order.</summary>
internal static class ReadOrder
{
    /// <summary>On a disk whose rotation is unknown, the schedulers that need it fall back to SCAN.</summary>
    public static T[] Order<T>(this Scheduler scheduler, DiskModel disk, long head, IReadOnlyList<T> reads)
        where T : IExtent => (scheduler, disk) switch
        {
            _ when reads.Count <= 1 => [.. reads],
            (Scheduler.Sstf, _) => Nearest(head, reads, (from, to) => Math.Abs(CylinderUnderHead(disk, from) - disk.Cylinder(to))),
            (Scheduler.Satf, RotatingDisk) => Nearest(head, reads, disk.Positioning),
            (Scheduler.Greedy, RotatingDisk spinning) => GreedyTour.Order(spinning, head, reads),
            _ => Scan(disk, head, reads),
        };

    private static long CylinderUnderHead(DiskModel disk, long head) => disk.Cylinder(Math.Max(0, head - 1));

    /// <summary>One sweep, from the end nearer the head. Neighbours are read forwards in either direction.</summary>
    private static T[] Scan<T>(DiskModel disk, long head, IReadOnlyList<T> reads)
        where T : IExtent
    {
        T[] sweep = [.. reads.OrderBy(read => (disk.Cylinder(read.Address), read.Address))];
        var here = CylinderUnderHead(disk, head);
        if (Math.Abs(here - disk.Cylinder(sweep[0].Address)) <= Math.Abs(here - disk.Cylinder(sweep[^1].Address)))
        {
            return sweep;
        }

        // The sweep runs backwards. Each run of neighbours is reversed first, so that reversing the whole leaves it forwards.
        for (int first = 0, next = 1; next <= sweep.Length; next++)
        {
            if (next == sweep.Length || disk.Cylinder(sweep[next].Address) > disk.Cylinder(sweep[next - 1].End()))
            {
                Array.Reverse(sweep, first, next - first);
                first = next;
            }
        }

        Array.Reverse(sweep);
        return sweep;
    }

    private static T[] Nearest<T>(long head, IReadOnlyList<T> reads, Func<long, long, double> distance)
        where T : IExtent
    {
        T[] order = [.. reads];
        for (var done = 0; done < order.Length; done++)
        {
            var best = done;
            var least = double.MaxValue;
            for (var other = done; other < order.Length; other++)
            {
                var away = distance(head, order[other].Address);
                if (away < least || (away == least && order[other].Address < order[best].Address))
                {
                    best = other;
                    least = away;
                }
            }

            (order[done], order[best]) = (order[best], order[done]);
            head = order[done].End();
        }

        return order;
    }
}
