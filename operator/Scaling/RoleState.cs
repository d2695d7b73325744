using System.Collections.Immutable;
using Rondo.Control.Driver;
using Rondo.Operator.Builders;
using Rondo.Protocol;

namespace Rondo.Operator.Scaling;

/// <summary>One node's pod.</summary>
/// <param name="Since">When <paramref name="Ready"/> last changed.</param>
/// <param name="Outdated">It was made from an earlier pod template.</param>
internal sealed record PodState(int Ordinal, bool Ready, DateTimeOffset Since, bool Outdated, bool Terminating);

/// <summary>One role as Kubernetes and the driver last saw it.</summary>
/// <param name="Running">How many pods should exist now, counting those that drain.</param>
/// <param name="Nodes">By ordinal.</param>
internal sealed record RoleState(
    Role Role, int Running, IReadOnlyList<PodState> Pods, IReadOnlyDictionary<int, NodeObservation> Nodes)
{
    /// <summary>What the claims say of their nodes, by ordinal.</summary>
    public IReadOnlyDictionary<int, Vacancy> Vacancies { get; init; } = ImmutableDictionary<int, Vacancy>.Empty;

    /// <summary>The reserved shares of all the nodes, added up: the load in whole nodes.</summary>
    public double Load => Nodes.Values.Sum(Reserved);

    /// <summary>The same for the space that is taken on the nodes in use.</summary>
    public double Fill => Nodes.Values.Where(node => !node.IsUnused).Select(node => node.Report?.Storage).OfType<StorageReport>()
        .Sum(disk => (double)disk.StoredBytes / Math.Max(1, disk.StoredBytes + disk.FreeBytes));

    /// <summary>How many nodes are retired or away, and not needed.</summary>
    public int Unused => Nodes.Values.Count(node => node.IsUnused);

    public bool Outdated => Pods.Any(pod => pod.Outdated && pod.Ordinal < Running);

    public static double Reserved(NodeObservation node) => node.Report?.Storage?.Reserved ?? node.Report?.Interface?.Reserved ?? 0;

    public PodState? Pod(int ordinal) => Pods.FirstOrDefault(pod => pod.Ordinal == ordinal);

    public bool Serves(int ordinal) =>
        Pod(ordinal) is { Ready: true, Terminating: false } && Nodes.GetValueOrDefault(ordinal)?.Ready == true;

    public bool IsUnused(int ordinal) => Nodes.GetValueOrDefault(ordinal)?.IsUnused == true;

    /// <summary>Whether a node is retired and drained. Its pod runs on only because a StatefulSet can have no gaps.</summary>
    public bool IsIdle(int ordinal) => Nodes.GetValueOrDefault(ordinal) is { IsRetired: true, IsUnused: true };

    public bool AllServe(int count) => Enumerable.Range(0, count).All(ordinal => Serves(ordinal) || IsUnused(ordinal));
}
