namespace Rondo.Sidecar.Storage.Packs;

/// <summary>A pack's index, and where on the disk each of its chunks starts.</summary>
internal sealed record PackMap(PackIndex Index, long[] Addresses)
{
    public static PackMap Read(StoredPack pack)
    {
        using var file = PackFile.Open(pack.Path);
        if (!file.ReadLabel().Equals(pack.Label))
        {
            throw new InvalidDataException("it has been replaced by another pack");
        }

        var index = file.ReadIndex();
        var extents = file.Extents();
        return new(index, [.. index.Entries.Select(entry => extents.Address(entry.Offset))]);
    }
}
