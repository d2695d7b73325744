using Rondo.Core.Scheduling.Models;

namespace Rondo.Core.Scheduling.Orders;

/// <summary>
/// The multiple-fragment heuristic: take the cheapest edge that joins the end of one fragment to the start of another.
/// Each fragment's end offers only its best edge, and looks again if that was taken, so the n² edges are never sorted.
/// </summary>
internal sealed class GreedyTour
{
    private readonly RotatingDisk _disk;

    // Read i is node i; the head is node n, which has an end but no start.
    private readonly RotatingDisk.Spot[] _starts;
    private readonly RotatingDisk.Spot[] _ends;

    // For the first and last node of each fragment, the node at its other extreme.
    private readonly int[] _otherExtreme;

    // The nodes that no edge leads to yet, in order of track.
    private readonly List<int> _unentered;
    private readonly PriorityQueue<(int From, int To), double> _offers = new();

    private GreedyTour(RotatingDisk disk, RotatingDisk.Spot[] starts, RotatingDisk.Spot[] ends)
    {
        _disk = disk;
        _starts = starts;
        _ends = ends;
        _otherExtreme = [.. Enumerable.Range(0, ends.Length)];
        _unentered = [.. Enumerable.Range(0, starts.Length)];
    }

    public static T[] Order<T>(RotatingDisk disk, long head, IReadOnlyList<T> reads)
        where T : IExtent
    {
        T[] byTrack = [.. reads.OrderBy(read => disk.Cylinder(read.Address))];
        var next = new GreedyTour(
            disk,
            [.. byTrack.Select(read => disk.At(read.Address))],
            [.. byTrack.Select(read => disk.After(read.End())), disk.After(head)]).Join();
        var order = new T[byTrack.Length];
        var node = next[^1];
        for (var place = 0; place < order.Length; place++)
        {
            order[place] = byTrack[node];
            node = next[node];
        }

        return order;
    }

    /// <returns>For each node, the node that follows it.</returns>
    private int[] Join()
    {
        var next = new int[_ends.Length];
        for (var node = 0; node < _ends.Length; node++)
        {
            Offer(node);
        }

        while (_unentered.Count > 0)
        {
            var (from, to) = _offers.Dequeue();
            var place = _unentered.BinarySearch(to);
            if (place < 0 || _otherExtreme[from] == to)
            {
                Offer(from);
                continue;
            }

            next[from] = to;
            _unentered.RemoveAt(place);
            var first = _otherExtreme[from];
            var last = _otherExtreme[to];
            _otherExtreme[first] = last;
            _otherExtreme[last] = first;
        }

        return next;
    }

    /// <summary>Searches outward from the node's track, until the seek alone costs more than the best edge so far.</summary>
    private void Offer(int from)
    {
        var end = _ends[from];
        var best = -1;
        var least = double.MaxValue;
        var middle = FirstAtOrPast(end.Track);
        for (var direction = -1; direction <= 1; direction += 2)
        {
            for (var place = direction < 0 ? middle - 1 : middle; place >= 0 && place < _unentered.Count; place += direction)
            {
                var to = _unentered[place];
                if (_disk.Seek(end.Track, _starts[to].Track) >= least)
                {
                    break;
                }

                var cost = _disk.Positioning(end, _starts[to]);
                if (cost < least && to != _otherExtreme[from])
                {
                    best = to;
                    least = cost;
                }
            }
        }

        if (best >= 0)
        {
            _offers.Enqueue((from, best), least);
        }
    }

    private int FirstAtOrPast(int track)
    {
        var low = 0;
        var high = _unentered.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (_starts[_unentered[middle]].Track < track)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
