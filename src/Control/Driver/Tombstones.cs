using Rondo.Core.Titles;

namespace Rondo.Control.Driver;

/// <summary>
/// The versions whose deletion was ordered recently. None of them is adopted, and a pack of one that is listed later is deleted too.
/// </summary>
internal sealed class Tombstones
{
    private const int MaxVersions = 20_000;

    private readonly HashSet<ObjectVersion> _versions = [];
    private readonly Queue<ObjectVersion> _order = [];

    public bool Contains(ObjectVersion id) => _versions.Contains(id);

    public void Remove(ObjectVersion id) => _versions.Remove(id);

    /// <summary>False when the version was there already.</summary>
    public bool Add(ObjectVersion id)
    {
        if (!_versions.Add(id))
        {
            return false;
        }

        _order.Enqueue(id);
        if (_order.Count > MaxVersions)
        {
            _versions.Remove(_order.Dequeue());
        }

        return true;
    }
}
