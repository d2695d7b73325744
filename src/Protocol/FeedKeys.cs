using System.Text;

namespace Rondo.Protocol;

/// <summary>The key that a sender needs. It follows from the cluster's stream key, so it is stored nowhere.</summary>
internal static class FeedKeys
{
    public static string Of(ClusterRecord cluster, string name, string id, int revision) =>
        Convert.ToHexStringLower(Seal.Of(cluster.StreamKey.Span, "publish", name, Encoding.UTF8.GetBytes($"{id}\n{revision}")));

    /// <summary>Null unless the object takes a feed now.</summary>
    public static string? Of(ClusterMap map, string name) =>
        map.Objects.GetValueOrDefault(name) is { Live.IsEnding: false } entry
            ? Of(map.Cluster, name, entry.Id, entry.Live.KeyRevision)
            : null;
}
