using Rondo.Control.Driver;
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
    /// <summary>The reserved shares of all the nodes, added up: the load in whole nodes.</summary>
    public double Load => Nodes.Values.Sum(Reserved);

    public bool Outdated => Pods.Any(pod => pod.Outdated && pod.Ordinal < Running);

    public static double Reserved(NodeObservation node) => node.Report?.Storage?.Reserved ?? node.Report?.Interface?.Reserved ?? 0;

    public PodState? Pod(int ordinal) => Pods.FirstOrDefault(pod => pod.Ordinal == ordinal);

    public bool Serves(int ordinal) =>
        Pod(ordinal) is { Ready: true, Terminating: false } && Nodes.GetValueOrDefault(ordinal)?.Ready == true;

    public bool AllServe(int count) => Enumerable.Range(0, count).All(Serves);
}
