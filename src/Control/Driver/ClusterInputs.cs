using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Control.Driver;

/// <summary>What the driver's host (the operator, or <c>rondo up</c>) knows about a cluster.</summary>
/// <param name="Members">Every node that should run, whether or not it does. Nodes that are being removed are marked draining.</param>
internal sealed record ClusterInputs(
    string Name, MediaClusterSpec Spec, IReadOnlyList<Member> Members, ReadOnlyMemory<byte> StreamKey)
{
    /// <summary>The value of the cluster's rebalance annotation. Each new value has every object placed again.</summary>
    public string? Rebalance { get; init; }

    /// <summary>The entries of each Secret that the spec names and that exists.</summary>
    public IReadOnlyDictionary<string, IDictionary<string, byte[]>>? Secrets { get; init; }

    /// <summary>The token that has every right.</summary>
    public string? AdminToken { get; init; }

    /// <summary>On Kubernetes, where the nodes' admin ports pass on changes to objects.</summary>
    public string? ChangesUrl { get; init; }

    /// <summary>The same for uploads.</summary>
    public string? UploadsUrl { get; init; }

    /// <summary>The server that keeps records; null when none are kept.</summary>
    public string? RecordsUrl { get; init; }

    /// <summary>Null when the cluster takes no live feeds.</summary>
    public ReceiverRecord? Receiver { get; init; }

    /// <summary>The last <see cref="ClusterObservation.Deletions"/> that the host has stored.</summary>
    public IReadOnlyList<PendingDeletion> Deletions { get; init; } = [];

    /// <summary>The last <see cref="ClusterObservation.MeasuredLinks"/>, from a host whose managers lose their maps.</summary>
    public IReadOnlyList<MeasuredLink> MeasuredLinks { get; init; } = [];

    public IDictionary<string, byte[]>? SecretNamed(string? name) => name is null ? null : Secrets?.GetValueOrDefault(name);
}
