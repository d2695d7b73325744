namespace Rondo.Sidecar.Storage.Packs;

/// <summary>Keeps the maps of the packs that were read most recently.</summary>
internal sealed class PackMaps
{
    /// <summary>About 80 MB when full.</summary>
    private const int MaxEntries = 2_000_000;

    /// <summary>What a map costs beside its entries, counted in entries.</summary>
    private const int Overhead = 8;

    private readonly BudgetCache<StoredPack, PackMap> _maps = new();

    public PackMaps(PackFolder folder) => folder.Removed += Forget;

    public PackMap Of(StoredPack pack)
    {
        lock (_maps)
        {
            if (_maps.TryUse(pack, out var known))
            {
                return known;
            }
        }

        var map = PackMap.Read(pack);
        lock (_maps)
        {
            _maps.Set(pack, map, Math.Min(map.Addresses.Length + Overhead, MaxEntries), MaxEntries);
            return map;
        }
    }

    private void Forget(StoredPack pack)
    {
        lock (_maps)
        {
            _maps.Remove(pack);
        }
    }
}
