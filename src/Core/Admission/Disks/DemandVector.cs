using System.Numerics;

namespace Rondo.Core.Admission.Disks;

/// <summary>
/// Microseconds of disk time due in each slot. Slots are kept in tiles, and within a tile each SIMD lane holds a run of
/// successive slots, so that a recurrence over time advances in all lanes at once.
/// </summary>
internal sealed class DemandVector
{
    /// <summary>Slots in a lane. This many of the largest demand that the test considers still fit an int.</summary>
    public const int Rows = 32;

    private readonly List<int[]?> _tiles = [];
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
        var place = (int)((slot / TileSlots) - _firstTile);
        while (_tiles.Count <= place)
        {
            _tiles.Add(null);
        }

        (_tiles[place] ??= new int[TileSlots])[Cell(slot)] += microseconds;
    }

    public void ForgetBefore(long slot)
    {
        var tile = slot / TileSlots;
        if (tile > _firstTile)
        {
            _tiles.RemoveRange(0, (int)Math.Min(_tiles.Count, tile - _firstTile));
            _firstTile = tile;
        }
    }

    private static int Cell(long slot)
    {
        var within = (uint)((ulong)slot % (uint)TileSlots);
        return (int)((within % Rows * Vector<int>.Count) + (within / Rows));
    }
}
