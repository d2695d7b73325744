namespace Rondo.Sidecar.Storage.Packs;

/// <summary>A pack's index, and where on the disk each of its chunks lies.</summary>
internal sealed record PackMap(PackIndex Index, long[] Addresses)
{
    public static PackMap Read(StoredPack pack)
    {
        using var file = PackFile.Open(pack.Path);
        var index = file.ReadIndex();
        var extents = file.Extents();
        if (extents.Count == 0)
        {
            // The order within the file is still worth keeping, wherever the file is.
            extents.Add((0, (long)(uint)pack.Key.GetHashCode() << 16));
        }

        var offsets = extents.Select(extent => extent.Offset).ToArray();
        long Address(long offset)
        {
            var found = Array.BinarySearch(offsets, offset);
            var extent = extents[found >= 0 ? found : Math.Max(0, ~found - 1)];
            return Math.Max(0, extent.Address + offset - extent.Offset);
        }

        return new(index, [.. index.Entries.Select(entry => Address(entry.Offset))]);
    }
}
