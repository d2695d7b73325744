namespace Rondo.Nodes.Storage.Packs;

/// <summary>A pack's index, and where on the disk each of its chunks starts.</summary>
internal sealed record PackMap(PackIndex Index, long[] Addresses)
{
    public static PackMap Read(IPackVolume volume, StoredPack pack)
    {
        var (index, extents) = volume.ReadIndex(pack);
        return new(index, Array.ConvertAll(index.Entries, entry => extents.Address(entry.Offset)));
    }
}
