namespace Rondo.Sidecar.Storage.Packs;

/// <summary>Keeps the maps of the packs that were read most recently.</summary>
internal sealed class PackMaps
{
    /// <summary>About 80 MB when full.</summary>
    private const int MostEntries = 2_000_000;

    /// <summary>What a map costs beside its entries, counted in entries.</summary>
    private const int Overhead = 8;

    private readonly Lock _lock = new();
    private readonly Dictionary<StoredPack, LinkedListNode<(StoredPack Pack, PackMap Map)>> _places = [];
    private readonly LinkedList<(StoredPack Pack, PackMap Map)> _byUse = [];
    private long _entries;

    public PackMaps(PackFolder folder) => folder.Removed += Forget;

    public PackMap Of(StoredPack pack)
    {
        lock (_lock)
        {
            if (_places.TryGetValue(pack, out var place))
            {
                _byUse.Remove(place);
                _byUse.AddLast(place);
                return place.Value.Map;
            }
        }

        var map = PackMap.Read(pack);
        lock (_lock)
        {
            Forget(pack);
            _places[pack] = _byUse.AddLast((pack, map));
            _entries += map.Addresses.Length + Overhead;
            while (_entries > MostEntries && _byUse.Count > 1)
            {
                Forget(_byUse.First!.Value.Pack);
            }
        }

        return map;
    }

    private void Forget(StoredPack pack)
    {
        lock (_lock)
        {
            if (_places.Remove(pack, out var place))
            {
                _byUse.Remove(place);
                _entries -= place.Value.Map.Addresses.Length + Overhead;
            }
        }
    }
}
