using System.Numerics;
using System.Runtime.InteropServices;

namespace Rondo.Core.Admission.Disks;

/// <summary>
/// The exact test for variable bit rates. Time that a slot leaves unused is banked by reading ahead, up to what the buffers
/// hold: <c>bank = min(bank, MaxBanked) + Capacity - demand</c> must never fall below zero.
/// </summary>
/// <param name="Capacity">Disk time in a slot, in the units of the demand.</param>
/// <param name="MaxBanked">At most 60 s in microseconds, so that a lane's sums fit an int.</param>
internal readonly record struct VectorTest(int Capacity, int MaxBanked)
{
    public const long Passed = -1;

    /// <summary>Tests the sum of some vectors from slot <paramref name="first"/> to at least <paramref name="last"/>.</summary>
    /// <param name="bank">What is banked before the first slot.</param>
    /// <param name="settle">Whether to go on until the bank is full, after which nothing earlier has any effect.</param>
    /// <returns><see cref="Passed"/>, or a slot at or a little after the first that is missed.</returns>
    public long FirstMiss(ReadOnlySpan<DemandVector> vectors, long first, long last, long bank, bool settle = true)
    {
        var end = 0L;
        foreach (var vector in vectors)
        {
            end = Math.Max(end, vector.End);
        }

        // Counting what the bank lacks turns the rule into a running sum that stops at zero, which splits into lanes.
        var lack = Math.Max(0, MaxBanked - bank);
        var slot = first;

        // Slots are tested one by one up to the start of a tile, and also where less than a whole tile is left to test.
        for (; slot < end && (slot % DemandVector.TileSlots != 0 || (!settle && last - slot < DemandVector.TileSlots)); slot++)
        {
            if (slot > last && (lack == 0 || !settle))
            {
                return Passed;
            }

            lack = Math.Max(0, lack + DemandAt(vectors, slot) - Capacity);
            if (lack > MaxBanked)
            {
                return slot;
            }
        }

        Span<Vector<int>> sum = stackalloc Vector<int>[DemandVector.Rows];
        for (; slot < end && (slot <= last || (settle && lack > 0)); slot += DemandVector.TileSlots)
        {
            var rows = Rows(vectors, slot / DemandVector.TileSlots, sum);
            var fits = TileFits(rows, ref lack);
            if (!fits)
            {
                return slot + DemandVector.TileSlots - 1;
            }
        }

        return Passed;
    }

    public static long DemandAt(ReadOnlySpan<DemandVector> vectors, long slot)
    {
        var demand = 0L;
        foreach (var vector in vectors)
        {
            demand += (uint)vector[slot];
        }

        return demand;
    }

    private static ReadOnlySpan<Vector<int>> Rows(ReadOnlySpan<DemandVector> vectors, long tile, Span<Vector<int>> sum)
    {
        if (vectors is [var only] && only.Tile(tile) is { } cells)
        {
            return MemoryMarshal.Cast<int, Vector<int>>(cells);
        }

        // No cell is negative, so two of them always fit a uint. Capping each partial sum keeps it from wrapping round.
        var cap = new Vector<uint>(int.MaxValue);
        sum.Clear();
        foreach (var vector in vectors)
        {
            var rows = MemoryMarshal.Cast<int, Vector<int>>(vector.Tile(tile).AsSpan());
            for (var row = 0; row < rows.Length; row++)
            {
                sum[row] = Vector.AsVectorInt32(Vector.Min(Vector.AsVectorUInt32(sum[row] + rows[row]), cap));
            }
        }

        return sum;
    }

    /// <summary>
    /// Tests one tile. Each lane is first run as if it began with a full bank. The lanes are then chained in order, each
    /// starting with what the bank lacked at the end of the one before.
    /// </summary>
    private bool TileFits(ReadOnlySpan<Vector<int>> rows, ref long lack)
    {
        var capacity = new Vector<int>(Capacity);

        // This much demand misses even with a full bank, so capping a slot at it changes no verdict.
        var fatal = new Vector<uint>((uint)(MaxBanked + Capacity + 1));
        Vector<int> total = default, highestTotal = default, own = default, highestOwn = default;
        foreach (var row in rows)
        {
            var excess = Vector.AsVectorInt32(Vector.Min(Vector.AsVectorUInt32(row), fatal)) - capacity;
            total += excess;
            highestTotal = Vector.Max(highestTotal, total);
            own = Vector.Max(own + excess, Vector<int>.Zero);
            highestOwn = Vector.Max(highestOwn, own);
        }

        if (Vector.GreaterThanAny(highestOwn, new Vector<int>(MaxBanked)))
        {
            return false;
        }

        var carried = lack;
        var highest = 0L;
        for (var lane = 0; lane < Vector<int>.Count; lane++)
        {
            highest = Math.Max(highest, carried + highestTotal[lane]);
            carried = Math.Max(own[lane], carried + total[lane]);
        }

        lack = carried;
        return highest <= MaxBanked;
    }
}
