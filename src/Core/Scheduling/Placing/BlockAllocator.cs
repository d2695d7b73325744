using Rondo.Core.Scheduling.Models;

namespace Rondo.Core.Scheduling.Placing;

internal enum Allocation
{
    /// <summary>Anywhere on the disk.</summary>
    Random,

    /// <summary>Every gap within a strand keeps to the bound.</summary>
    Strict,

    /// <summary>The mean of the last few gaps keeps to the bound, which a read-ahead of that many blocks makes up for.</summary>
    Adaptive,
}

/// <summary>Gives chunks their places on a modelled disk, by Rangan's constrained allocation.</summary>
/// <param name="maxScattering">A bound in seconds, used where it is tighter than the continuity equation's.</param>
internal sealed class BlockAllocator(
    RotatingDisk disk, Allocation allocation, double maxScattering = double.PositiveInfinity, int seed = 0)
{
    /// <summary>How many gaps adaptive allocation averages.</summary>
    public const int Window = 8;

    /// <summary>How many free runs on either side are looked at for each block.</summary>
    private const int Reach = 64;

    private const double RoundingError = 1e-9;

    /// <summary>The free runs, in order of address.</summary>
    private readonly List<(long Start, long End)> _free = [(0, disk.Capacity)];
    private readonly Random _random = new(seed);

    /// <summary>Places chunks in the order given, so that merged strands fill each other's gaps.</summary>
    /// <returns>Each chunk's address; null, with nothing taken, when the bound cannot be kept or the disk is full.</returns>
    public long[]? Place(IReadOnlyList<ChunkToLay> chunks)
    {
        if (allocation == Allocation.Random)
        {
            return [.. chunks.Select(_ => _random.NextInt64(disk.Capacity / DiskModel.PageBytes) * DiskModel.PageBytes)];
        }

        var addresses = new long[chunks.Count];
        var strands = new Dictionary<int, (long Head, double Plays, Queue<double> Slack)>();
        var cursor = Roomiest(chunks.Sum(chunk => Size(chunk.Bytes)));
        for (var i = 0; i < chunks.Count; i++)
        {
            var chunk = chunks[i];
            var follows = strands.TryGetValue(chunk.Strand, out var strand);
            var bound = follows
                ? Math.Min(maxScattering, Continuity.Bound(disk, strand.Plays, chunk.Bytes))
                : double.PositiveInfinity;
            var slack = strand.Slack ?? new();
            var nearest = Nearest(follows ? strand.Head : cursor, Size(chunk.Bytes), bound);
            var fits = nearest is not null;
            if (fits && follows)
            {
                RecordSlack(slack, bound - nearest!.Value.Gap);
                fits = slack.Sum() >= -RoundingError;
            }

            if (!fits)
            {
                Free(addresses.Take(i).Select((taken, place) => new Extent(taken, chunks[place].Bytes)));
                return null;
            }

            var address = nearest!.Value.Address;
            addresses[i] = address;
            cursor = address + Size(chunk.Bytes);
            Take(address, cursor);
            strands[chunk.Strand] = (cursor, chunk.Plays, slack);
        }

        return addresses;
    }

    public void Free(IEnumerable<Extent> extents)
    {
        // Random allocation takes nothing from the free runs.
        if (allocation == Allocation.Random)
        {
            return;
        }

        foreach (var extent in extents)
        {
            var start = extent.Address;
            var end = extent.Address + Size(extent.Bytes);
            var place = After(start);
            if (place < _free.Count && _free[place].Start == end)
            {
                end = _free[place].End;
                _free.RemoveAt(place);
            }

            if (place > 0 && _free[place - 1].End == start)
            {
                place--;
                start = _free[place].Start;
                _free.RemoveAt(place);
            }

            _free.Insert(place, (start, end));
        }
    }

    private static long Size(int bytes) => DiskModel.Aligned(Math.Max(1, bytes));

    /// <summary>Notes by how much a gap beat its bound, and keeps only the gaps that the allocation averages.</summary>
    private void RecordSlack(Queue<double> slack, double latest)
    {
        slack.Enqueue(latest);
        if (slack.Count > (allocation == Allocation.Strict ? 1 : Window))
        {
            slack.Dequeue();
        }
    }

    /// <summary>The first free run that could hold everything, or else the longest.</summary>
    private long Roomiest(long bytes) => _free.Count == 0 ? 0 : _free.MaxBy(run => Math.Min(run.End - run.Start, bytes)).Start;

    /// <summary>Prefers the start of a free run, which wastes nothing. If that breaks the bound, it tries where a seek lands.</summary>
    private (long Address, double Gap)? Nearest(long head, long size, double bound)
    {
        (long Address, double Gap)? atStart = null, onLanding = null;
        var middle = After(head);
        for (var direction = -1; direction <= 1; direction += 2)
        {
            // Runs that are too short do not count against the reach until a place has been found.
            var place = direction < 0 ? middle - 1 : middle;
            for (var seen = 0; place >= 0 && place < _free.Count && seen < Reach; place += direction)
            {
                var (start, end) = _free[place];
                seen += atStart is null ? 0 : 1;
                if (end - start >= size)
                {
                    Consider(ref atStart, head, start);
                    var track = Math.Clamp(head, start, end - size) / disk.TrackBytes;
                    for (var near = Math.Max(0, track - 1); near <= track + 1; near++)
                    {
                        Consider(ref onLanding, head, Math.Clamp(disk.Landing(head, near), start, end - size));
                    }
                }
            }
        }

        if (atStart?.Gap <= bound)
        {
            return atStart;
        }

        return onLanding?.Gap < atStart?.Gap ? onLanding : atStart;
    }

    private void Consider(ref (long Address, double Gap)? best, long head, long address)
    {
        var gap = disk.Positioning(head, address);
        if (best is null || gap < best.Value.Gap)
        {
            best = (address, gap);
        }
    }

    private void Take(long start, long end)
    {
        var place = After(start) - 1;
        var run = _free[place];
        _free.RemoveAt(place);
        if (run.End > end)
        {
            _free.Insert(place, (end, run.End));
        }

        if (start > run.Start)
        {
            _free.Insert(place, (run.Start, start));
        }
    }

    /// <summary>The place of the first free run that starts past an address.</summary>
    private int After(long address) => ~_free.BinarySearch((address, long.MaxValue));
}
