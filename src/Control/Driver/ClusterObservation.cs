using Rondo.Protocol;

namespace Rondo.Control.Driver;

/// <param name="Report">The node's last answer; null while it does not answer.</param>
/// <param name="Ready">It answers and can do its work.</param>
/// <param name="HoldsData">An object needs this node's packs, or that cannot be ruled out yet.</param>
/// <param name="Slow">Its disk runs well below its calibration.</param>
internal sealed record NodeObservation(Member Member, NodeReport? Report, bool Ready, bool HoldsData, bool Slow);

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
    IReadOnlyList<string> Unclaimed);
