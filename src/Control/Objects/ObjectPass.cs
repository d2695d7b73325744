using Rondo.Control.Driver;
using Rondo.Control.Nodes;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>What is being done to an object, or what that waits for.</summary>
/// <param name="Reason">One CamelCase word for a condition.</param>
internal sealed record Activity(string Reason, string Message, double? Progress = null);

/// <summary>The context that the steps of one reconcile of one object share.</summary>
internal sealed class ObjectPass(ClusterState cluster, ObjectState state)
{
    private static readonly TimeSpan RebuildOrderInterval = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan DeleteRecheck = TimeSpan.FromSeconds(2);

    public ClusterState Cluster { get; } = cluster;

    public ObjectState State { get; } = state;

    public string Name { get; } = state.Resource.Metadata.Name;

    public DateTimeOffset Now { get; } = cluster.Now;

    public DesiredState Desired => field ??= DesiredState.Of(State.Resource, Cluster.Spec.Layout, Cluster.Inputs!.Rebalance);

    public IReadOnlyList<ListedPack> Packs => Cluster.Packs.Of(Name);

    public List<ObjectEvent> Events { get; } = [];

    public TimeSpan? RequeueAfter { get; private set; }

    /// <summary>The storage nodes that take new data.</summary>
    public IReadOnlyList<StorageSite> Sites => field ??=
    [
        .. Cluster.Storage.Select(node => node.Member).Where(member => !member.Draining)
            .Select(member => new StorageSite(member.Name, member.Host, member.Zone)),
    ];

    /// <summary>Asks for another reconcile after this delay, unless an earlier one was asked for.</summary>
    public void Requeue(TimeSpan after)
    {
        if (RequeueAfter is null || after < RequeueAfter)
        {
            RequeueAfter = after;
        }
    }

    public PackHealth HealthOf(PackLabel label) => new(Cluster, label);

    public Placement Place() => Placer.Place(Sites, Desired.Layout, State.Ordinal ?? Cluster.NextOrdinal);

    public bool IsDeleted(string version) => Cluster.Tombstones.Contains(new(Name, version));

    /// <summary>
    /// Orders every pack of a version deleted, including any that a node lists later. Returns false if that was ordered before.
    /// </summary>
    public bool MarkDeleted(string version)
    {
        foreach (var pack in Packs.Where(pack => pack.Version == version))
        {
            Delete(pack.Node, new() { Name = Name, Version = version });
        }

        return Cluster.Tombstones.Add(new ObjectVersion(Name, version));
    }

    public void Delete(string node, DeleteRequest order)
    {
        if (Cluster.Node(node) is { Answers: true } link)
        {
            link.Rebuilds.Remove(Name);
            link.Deletes.Add(order);
            Requeue(DeleteRecheck);
        }
    }

    /// <summary>Orders nodes to build their packs of a label. Orders are repeated, because a node that restarts forgets them.</summary>
    public void Rebuild(IEnumerable<string> nodes, PackLabel label, PlacementRecord from)
    {
        Requeue(RebuildOrderInterval);
        if (Now - State.RebuildsOrderedAt < RebuildOrderInterval)
        {
            return;
        }

        State.RebuildsOrderedAt = Now;
        foreach (var node in nodes.Select(Cluster.Node).OfType<NodeLink>().Where(node => node.Answers))
        {
            State.NodesUsed.Add(node.Name);
            node.Rebuilds[Name] = new() { Label = label, From = from };
        }
    }

    /// <summary>Says which of these nodes are not ready; null when all are.</summary>
    public Activity? WaitFor(IEnumerable<string> nodes)
    {
        var notReady = nodes.Where(name => Cluster.Node(name)?.Ready != true).ToList();
        return notReady.Count > 0 ? new("WaitingForNodes", $"Waiting for {string.Join(", ", notReady)}.") : null;
    }
}
