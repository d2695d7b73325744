using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>A folder's slots by object, and the latest changes to them, so that one change need not cost a full listing.</summary>
internal sealed class PackCatalog(ulong firstRevision)
{
    private const int ChangesRemembered = 4096;

    private readonly Dictionary<string, List<PackSlot>> _objects = [];
    private readonly Queue<string> _changes = new();

    public event Action<ObjectVersion>? Forgot;

    /// <summary>Starts at random, so that a number from before a restart matches nothing.</summary>
    public ulong Revision { get; private set; } = firstRevision;

    public IEnumerable<PackSlot> All => _objects.Values.SelectMany(slots => slots);

    public List<PackSlot> Of(string name) => _objects.GetValueOrDefault(name) ?? [];

    public PackSlot? Find(PackKey key) => Of(key.Name).Find(slot => slot.Key == key);

    public bool Knows(ObjectVersion version) => Of(version.Name).Exists(slot => slot.Key.Version == version.Version);

    public PackSlot? Holding(StoredPack pack) => Find(pack.Key) is { } slot && slot.Stored == pack ? slot : null;

    public PackSlot FindOrAdd(PackKey key)
    {
        if (Find(key) is not { } slot)
        {
            slot = new(key);
            _objects[key.Name] = [.. Of(key.Name), slot];
        }

        return slot;
    }

    /// <summary>Also drops the slot if nothing is left in it.</summary>
    public void Changed(PackSlot slot)
    {
        var slots = Of(slot.Key.Name);
        if (slot.IsEmpty)
        {
            slots.Remove(slot);
        }

        if (slots.Count == 0)
        {
            _objects.Remove(slot.Key.Name);
        }

        Changed(slot.Key.Name);
        if (!Knows(slot.Key.Object))
        {
            Forgot?.Invoke(slot.Key.Object);
        }
    }

    public void Changed(string name)
    {
        Revision++;
        _changes.Enqueue(name);
        if (_changes.Count > ChangesRemembered)
        {
            _changes.Dequeue();
        }
    }

    public Inventory List(ListRequest request)
    {
        var changed = request.Name.Length == 0 ? NamesSince(request.SinceRevision) : null;
        var slots = request.Name.Length > 0 ? Of(request.Name) : changed?.SelectMany(Of) ?? All;
        return new()
        {
            Revision = Revision,
            Partial = changed is not null,
            ChangedNames = { changed ?? [] },
            Packs = { slots.Where(slot => slot.IsListed).Select(slot => slot.Summary()) },
        };
    }

    /// <returns>Null when the revision is unknown or too old.</returns>
    private string[]? NamesSince(ulong revision) =>
        revision != 0 && revision <= Revision && Revision - revision <= (ulong)_changes.Count
            ? [.. _changes.TakeLast((int)(Revision - revision)).Distinct()]
            : null;
}
