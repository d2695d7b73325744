using Rondo.Control.Driver;
using Rondo.Protocol;

namespace Rondo.Control.Nodes;

/// <summary>
/// Finds out when viewers can use a storage node that has become ready. Each node has its own connections and its own view of the DNS,
/// so control may hear from a new pod while the manager and the interface nodes still hold it as failed, and refuse its titles.
/// </summary>
internal static class StorageReach
{
    /// <summary>Twice what a cluster's DNS usually caches. One node that is cut off must not hold up every object for good.</summary>
    public static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(1);

    /// <summary>Whether the interface nodes and managers have news that an object may be waiting for.</summary>
    public static bool IsAwaited(ClusterState cluster) => cluster.Storage.Any(node => node is { Ready: true, Serves: false });

    public static void Update(ClusterState cluster)
    {
        if (!IsAwaited(cluster))
        {
            return;
        }

        var front = cluster.Front().ToList();
        foreach (var node in cluster.Storage.Where(node => node is { Ready: true, Serves: false }))
        {
            if (cluster.Now - node.ReadySince >= MaxWait || Reaches(front, node))
            {
                node.Serves = true;
                cluster.ReconcileAll();
            }
        }
    }

    /// <summary>An earlier report may speak of the node's previous process. A manager that stands by calls no storage node.</summary>
    private static bool Reaches(List<NodeLink> front, NodeLink storage) =>
        front.Exists(node => node.Role == Role.Interface)
        && front.Exists(node => node.Report?.Manager?.Active == true)
        && front.Where(node => node.Report?.Manager?.Active != false)
            .All(node => node.PolledAt >= storage.ReadySince && node.Report?.ReachedStorage.Contains(storage.Name) == true);
}
