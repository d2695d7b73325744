using System.Collections.Concurrent;
using Rondo.Core.Layout;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Protocol;

/// <summary>Where the map says that one version lies.</summary>
/// <param name="lacking">Nodes of the placement that have lost their pack.</param>
internal sealed class StoredTitle(PackLabel label, IReadOnlyList<string> lacking)
{
    /// <summary>The lists that have been asked for, by their nodes' positions. Thousands of chunks share a few.</summary>
    private ConcurrentDictionary<long, string[]> HolderLists => field ??= new(concurrencyLevel: 1, capacity: 0);

    public PackLabel Label => label;

    public Placement Placement { get; } = label.Placement.ToPlacement();

    public IReadOnlyList<string> Lacking => lacking;

    public static StoredTitle? Find(ClusterMap map, ObjectVersion id)
    {
        if (!map.Objects.TryGetValue(id.Name, out var entry))
        {
            return null;
        }

        if (entry.Current?.Id.Version == id.Version)
        {
            return new(entry.Current, entry.LackingNodes);
        }

        var other = map.BroadcastOf(id)?.Label ?? entry.Retired.FirstOrDefault(label => label.Id.Version == id.Version);
        return other is null ? null : new(other, []);
    }

    public string[] Holders(Segment segment)
    {
        Span<int> holders = stackalloc int[Placement.Copies];
        Placement.FindHolders(segment.Strand.Kind, segment.Id.Index, holders);
        var key = 0L;
        foreach (var holder in holders)
        {
            key = checked((key * Placement.Nodes.Count) + holder);
        }

        return HolderLists.TryGetValue(key, out var known)
            ? known
            : HolderLists.GetOrAdd(key, [.. Placement.NodesOf(segment.Strand.Kind, segment.Id.Index).Except(lacking)]);
    }
}
