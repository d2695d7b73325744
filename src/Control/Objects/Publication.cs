using Rondo.Control.Driver;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Tells when the nodes that a viewer meets hold a map, so that Ready means that a request will work.</summary>
internal static class Publication
{
    public const string Reason = "Publishing";

    public static readonly Activity Waiting = new(Reason, "Waiting for the nodes to learn of the object.");

    /// <summary>How long a node that stopped answering is waited for. It may still be taking viewers.</summary>
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(5);

    /// <summary>Marks the object published if it is; else has it signalled once the map is everywhere.</summary>
    public static void Check(ObjectPass pass, bool prepared)
    {
        var state = pass.State;
        if (!state.Published && prepared)
        {
            state.Published = MapEverywhere(pass.Cluster) >= state.CurrentSinceMap;
            state.EverPublished |= state.Published;
        }

        _ = state.Published || !prepared ? pass.Cluster.AwaitingMap.Remove(pass.Name) : pass.Cluster.AwaitingMap.Add(pass.Name);
    }

    public static void SignalPublished(ClusterState cluster)
    {
        if (cluster.AwaitingMap.Count > 0 && MapEverywhere(cluster) is > 0 and var number)
        {
            foreach (var name in cluster.AwaitingMap.Where(name => cluster.Objects[name].CurrentSinceMap <= number))
            {
                cluster.Signal(name);
            }
        }
    }

    /// <summary>The last map that all interface nodes and managers hold; 0 while a role has no ready node.</summary>
    private static long MapEverywhere(ClusterState cluster)
    {
        var front = cluster.Nodes
            .Where(node => node.Role != Role.Storage && !node.Member.Draining)
            .Where(node => !node.SilentFor(node.EverAnswered ? CallTimeout : cluster.Options.StartTimeout, cluster.Now))
            .ToList();
        var serving = front.Exists(node => node is { Role: Role.Interface, Ready: true })
            && front.Exists(node => node is { Role: Role.Manager, Ready: true });
        return serving ? front.Min(node => node.HeldMap) : 0;
    }
}
