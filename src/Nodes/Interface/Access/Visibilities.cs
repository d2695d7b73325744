using Rondo.Core.Ropes;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Access;

internal static class Visibilities
{
    /// <summary>Whether an object needs a link. In a cluster that signs, so does an absent one, which keeps names secret.</summary>
    public static bool IsSigned(ClusterMap map, bool clusterSigns, string name)
    {
        if (map.Objects.GetValueOrDefault(name) is { HasIsPublic: true } entry)
        {
            return !entry.IsPublic;
        }

        // A rope would otherwise be a way round a part's protection.
        return clusterSigns || Rope.Uses(name, part => ContentVersions.PartsOf(map, part))
            .Any(part => map.Objects.GetValueOrDefault(part) is { HasIsPublic: true, IsPublic: false });
    }
}
