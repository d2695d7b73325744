using Rondo.Core.Network;
using Rondo.Core.Planning;

namespace Rondo.Cli.Plan;

/// <summary>What <c>rondo plan --json</c> prints.</summary>
/// <param name="SafeSpeeds">Of the cluster's own layout.</param>
/// <param name="Capacity">With every viewer at the top rendition.</param>
/// <param name="FloorCapacity">With every viewer at the floor, which is how many are let in.</param>
/// <param name="Assumptions">What the capacity rests on that the manifests do not say.</param>
/// <param name="LayoutsForSpeeds">Only when speeds were asked for.</param>
internal sealed record PlanReport(
    string Cluster,
    IReadOnlyList<PlannedNode> Nodes,
    IReadOnlyList<int> SafeSpeeds,
    IReadOnlyList<PlannedObject> Objects,
    Capacity Capacity,
    Capacity FloorCapacity,
    IReadOnlyList<PlannedLink> ViewerLinks,
    IReadOnlyList<string> Assumptions,
    IReadOnlyList<StripeOption>? LayoutsForSpeeds);

/// <summary>A link toward viewers. One that is not declared has no figures, since only a running cluster can measure it.</summary>
/// <param name="Viewers">How many floors it carries.</param>
internal sealed record PlannedLink(string Name, long? BytesPerSecond, int? Viewers);

/// <param name="Cell">With topology Mesh.</param>
internal sealed record PlannedNode(string Name, string Role, Cell? Cell);

/// <param name="Placement">Absent for a rope, and when the layout does not fit.</param>
/// <param name="Bitrate">In bits a second, as the capacity counts it.</param>
internal sealed record PlannedObject(
    string Name, PlannedPlacement? Placement, IReadOnlyList<int>? SafeSpeeds, long? Bitrate, string? Message);

internal sealed record PlannedPlacement(IReadOnlyList<string> Nodes, int StripeFactor, int Stagger, int Copies);
