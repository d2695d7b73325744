using Rondo.Core.Layout;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Protocol;

/// <summary>Where the map says that one version lies.</summary>
/// <param name="lacking">Nodes of the placement that have lost their pack.</param>
internal sealed class StoredTitle(PackLabel label, IReadOnlyList<string> lacking)
{
    public PackLabel Label => label;

    public Placement Placement { get; } = label.Placement.ToPlacement();

    public IReadOnlyList<string> Lacking => lacking;

    public static StoredTitle? Find(ClusterMap map, ObjectVersion id) =>
        !map.Objects.TryGetValue(id.Name, out var entry) ? null
        : entry.Current?.Id.Version == id.Version ? new(entry.Current, entry.LackingNodes)
        : entry.Retired.FirstOrDefault(retired => retired.Id.Version == id.Version) is { } old ? new(old, [])
        : null;

    public string[] Holders(Segment segment)
    {
        var nodes = Placement.NodesOf(segment.Strand.Kind, segment.Index);
        return lacking.Count == 0 ? nodes : [.. nodes.Except(lacking)];
    }
}
