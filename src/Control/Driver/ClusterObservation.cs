using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Control.Driver;

/// <param name="Report">The node's last answer; null while it does not answer.</param>
/// <param name="Ready">It answers and can do its work.</param>
/// <param name="HoldsData">It may not be stopped for good: it is needed, it has packs, or it has never said that it has none.</param>
/// <param name="Slow">Its disk runs well below its calibration.</param>
internal sealed record NodeObservation(Member Member, NodeReport? Report, bool Ready, bool HoldsData, bool Slow)
{
    /// <summary>An object needs its packs, or that cannot be ruled out yet.</summary>
    public bool IsNeeded { get; init; }

    /// <summary>It answers, and says that it stores nothing. Only then may its volume be deleted.</summary>
    public bool IsEmpty { get; init; }

    /// <summary>It is retired or away, and the cluster does without it.</summary>
    public bool IsUnused { get; init; }

    public bool IsRetired { get; init; }

    /// <summary>Why it cannot be reached; null while it answers.</summary>
    public string? Trouble { get; init; }
}

/// <summary>The cluster as the driver last saw it.</summary>
/// <param name="Settled">Every node has been asked and every object reconciled. Until then, scale and roll nothing.</param>
/// <param name="Ready">Viewers can be admitted: a node of each role is ready, and at most the tolerated ones are down.</param>
/// <param name="DataWhole">Every object has all its copies on nodes that answer, and none is being moved.</param>
/// <param name="DrainHeld">Why data cannot leave a draining node; null when nothing blocks the drain.</param>
/// <param name="Unclaimed">Up to 100 names with stored data but no object. The data is kept, for an object to adopt.</param>
internal sealed record ClusterObservation(
    long MapNumber,
    IReadOnlyList<NodeObservation> Nodes,
    bool Settled,
    bool Ready,
    bool DataWhole,
    string? DrainHeld,
    int Objects,
    int DegradedObjects,
    IReadOnlyList<string> Unclaimed)
{
    /// <summary>When the missing copies will be back, in a sentence or two.</summary>
    public string? Healing { get; init; }

    public int ObjectsWithoutRoom { get; init; }

    /// <summary>The hosts that have two copies of some chunk.</summary>
    public IReadOnlyList<string> SharedHosts { get; init; } = [];

    /// <summary>The host must store this, and pass it back in <see cref="ClusterInputs.Deletions"/>.</summary>
    public IReadOnlyList<PendingDeletion> Deletions { get; init; } = [];

    /// <summary>Settings that cannot do what was meant.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Why nothing is written to the bucket, or deleted from it; null when there is no such cause.</summary>
    public string? ArchiveTrouble { get; init; }

    public IReadOnlyList<MeasuredLink> MeasuredLinks { get; init; } = [];

    /// <summary>Why the uplink needs a declared figure; null when it does not.</summary>
    public string? UplinkTrouble { get; init; }

    public IEnumerable<string> AllWarnings => Warnings.Append(ArchiveTrouble).Append(UplinkTrouble).OfType<string>();
}
