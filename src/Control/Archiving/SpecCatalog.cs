using Rondo.Protocol;

namespace Rondo.Control.Archiving;

/// <summary>The newest file of each object's spec in the bucket.</summary>
internal sealed class SpecCatalog
{
    /// <summary>A listing that began before control's last change says nothing of it.</summary>
    private readonly Dictionary<string, (ArchivedSpec? File, DateTimeOffset ChangedAt)> _byObject = [];

    public ArchivedSpec? NewestOf(string name) => _byObject.GetValueOrDefault(name).File;

    /// <summary>Records a write, or with <paramref name="isDeleted"/> a deletion, unless a later file is known.</summary>
    public void Change(ArchivedSpec file, bool isDeleted, DateTimeOffset now)
    {
        if (string.CompareOrdinal(NewestOf(file.Name)?.Stamp, file.Stamp) <= 0)
        {
            _byObject[file.Name] = (isDeleted ? null : file, now);
        }
    }

    /// <returns>The objects for which something has changed.</returns>
    public List<string> Take(IEnumerable<string> keys, DateTimeOffset began)
    {
        var listed = ArchivedSpec.Among(keys).Reverse().DistinctBy(file => file.Name).ToDictionary(file => file.Name);
        var settled = listed.Keys.Union(_byObject.Keys).Where(name => _byObject.GetValueOrDefault(name).ChangedAt < began).ToList();
        var changed = settled.FindAll(name => NewestOf(name) != listed.GetValueOrDefault(name));
        foreach (var name in settled)
        {
            _byObject.Remove(name);
            if (listed.TryGetValue(name, out var file))
            {
                _byObject[name] = (file, default);
            }
        }

        return changed;
    }
}
