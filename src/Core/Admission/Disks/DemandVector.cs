using System.Numerics;

namespace Rondo.Core.Admission.Disks;

/// <summary>
/// Microseconds of disk time due in each slot. Slots are kept in tiles, and within a tile each SIMD lane holds a run of
/// successive slots, so that a recurrence over time advances in all lanes at once.
/// </summary>
internal sealed class DemandVector
{
    /// <summary>Slots in a lane. <see cref="VectorTest"/> caps each slot's demand so that the sum of this many fits an int.</summary>
    public const int Rows = 32;

    private readonly List<int[]?> _tiles = [];

    /// <summary>
    /// For each slot whose cell has stopped at <see cref="int.MaxValue"/>, the demand beyond that. Restored bookings are not
    /// tested and a newcomer is posted before its test, so nothing bounds a slot, and it must still empty exactly.
    /// </summary>
    private readonly Dictionary<long, long> _overflow = [];
    private long _firstTile;

    public static int TileSlots => Rows * Vector<int>.Count;

    /// <summary>No slot from here on holds anything.</summary>
    public long End => (_firstTile + _tiles.Count) * TileSlots;

    public int this[long slot] => Tile(slot / TileSlots)?[Cell(slot)] ?? 0;

    public int[]? Tile(long tile) =>
        tile >= _firstTile && tile - _firstTile < _tiles.Count ? _tiles[(int)(tile - _firstTile)] : null;

    /// <summary>The slot must not have been forgotten.</summary>
    public void Add(long slot, int microseconds)
    {
        Invariant.Check(slot >= _firstTile * TileSlots, "demand is never posted to a forgotten slot");
        var place = (int)((slot / TileSlots) - _firstTile);
        while (_tiles.Count <= place)
        {
            _tiles.Add(null);
        }

        var tile = _tiles[place];
        if (tile is null)
        {
            tile = new int[TileSlots];
            _tiles[place] = tile;
        }

        ref var cell = ref tile[Cell(slot)];
        var demand = (long)cell + microseconds;
        if (cell == int.MaxValue || demand > int.MaxValue)
        {
            demand = SetOverflowAside(slot, demand);
        }

        Invariant.Check(demand >= 0, "a slot's demand is never negative");
        cell = (int)demand;
    }

    /// <summary>Whether both vectors hold the same demand in every slot from <paramref name="first"/> on.</summary>
    public bool Matches(DemandVector other, long first)
    {
        var end = Math.Max(End, other.End);
        for (var slot = first; slot < end; slot++)
        {
            if (this[slot] != other[slot] || _overflow.GetValueOrDefault(slot) != other._overflow.GetValueOrDefault(slot))
            {
                return false;
            }
        }

        return true;
    }

    public void ForgetBefore(long slot)
    {
        var tile = slot / TileSlots;
        if (tile > _firstTile)
        {
            _tiles.RemoveRange(0, (int)Math.Min(_tiles.Count, tile - _firstTile));
            _firstTile = tile;
            foreach (var overflowed in _overflow.Keys)
            {
                if (overflowed < tile * TileSlots)
                {
                    _overflow.Remove(overflowed);
                }
            }
        }
    }

    /// <returns>The part of the slot's demand that its cell can hold.</returns>
    private long SetOverflowAside(long slot, long demand)
    {
        _overflow.Remove(slot, out var earlier);
        var total = demand + earlier;
        if (total <= int.MaxValue)
        {
            return total;
        }

        _overflow[slot] = total - int.MaxValue;
        return int.MaxValue;
    }

    /// <summary>The index of a slot within its tile, which is stored row by row with one column for each lane.</summary>
    private static int Cell(long slot)
    {
        var within = (uint)((ulong)slot % (uint)TileSlots);
        return (int)((within % Rows * Vector<int>.Count) + (within / Rows));
    }
}
