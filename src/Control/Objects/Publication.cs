using Rondo.Control.Driver;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>
/// Tracks when the interface nodes and managers have a map with an object's current version. The object is Ready only then,
/// so that Ready means that a viewer's request will work.
/// </summary>
internal static class Publication
{
    public const string Reason = "Publishing";

    public static readonly Activity Waiting = new(Reason, "Waiting for the nodes to learn of the object.");

    /// <summary>Marks the object published if the nodes have its map. Otherwise has it signalled when they do.</summary>
    /// <param name="prepared">Whether the object could play if the nodes had the map.</param>
    public static void Check(ObjectPass pass, bool prepared)
    {
        var state = pass.State;
        if (!state.Published && prepared)
        {
            state.Published = MapEverywhere(pass.Cluster) >= state.CurrentSinceMap;
            state.EverPublished |= state.Published;
        }

        if (prepared && !state.Published)
        {
            pass.Cluster.AwaitingMap.Add(pass.Name);
        }
        else
        {
            pass.Cluster.AwaitingMap.Remove(pass.Name);
        }
    }

    /// <summary>Signals the waiting objects whose map has now reached the nodes.</summary>
    public static void SignalPublished(ClusterState cluster)
    {
        if (cluster.AwaitingMap.Count == 0)
        {
            return;
        }

        var number = MapEverywhere(cluster);
        if (number > 0)
        {
            cluster.Signal(cluster.AwaitingMap.Where(name => cluster.Objects[name].CurrentSinceMap <= number));
        }
    }

    /// <summary>The last map that all interface nodes and managers hold; 0 while a role has no ready node.</summary>
    private static long MapEverywhere(ClusterState cluster)
    {
        var front = cluster.Front().ToList();
        var serving = front.Exists(node => node is { Role: Role.Interface, Ready: true })
            && front.Exists(node => node is { Role: Role.Manager, Ready: true });
        return serving ? front.Min(node => node.HeldMap) : 0;
    }
}
