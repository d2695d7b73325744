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

        var retired = entry.Retired.FirstOrDefault(label => label.Id.Version == id.Version);
        return retired is null ? null : new(retired, []);
    }

    public string[] Holders(Segment segment)
    {
        var nodes = Placement.NodesOf(segment.Strand.Kind, segment.Index);
        return lacking.Count == 0 ? nodes : [.. nodes.Except(lacking)];
    }
}
