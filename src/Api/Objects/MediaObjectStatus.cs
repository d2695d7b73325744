using System.ComponentModel;
using k8s.Models;

namespace Rondo.Api.Objects;

public enum ObjectPhase
{
    Pending,
    Ingesting,
    Ready,
    Degraded,
    Failed,
}

public sealed record MediaObjectStatus
{
    [Description("Where the object stands. Ready and Degraded objects play.")]
    public ObjectPhase Phase { get; init; }

    [Description("Why the object is not Ready.")]
    public string? Message { get; init; }

    [Description("The generation of the spec that this status describes.")]
    public long ObservedGeneration { get; init; }

    [Description("Which nodes hold the chunks.")]
    public PlacementStatus? Placement { get; init; }

    [Description("The speeds, forward or back, that load every node of the stripe evenly.")]
    public IReadOnlyList<int>? SafeSpeeds { get; init; }

    [Description("Ready is true while the object plays.")]
    public IReadOnlyList<V1Condition> Conditions { get; init; } = [];
}

public sealed record PlacementStatus
{
    [Description("The stripe's nodes in order, then any that hold only further copies.")]
    public IReadOnlyList<string> Nodes { get; init; } = [];

    [Description("How many of the nodes the video is striped over.")]
    public int StripeFactor { get; init; }

    [Description("How many nodes further on each cycle of chunks starts.")]
    public int Stagger { get; init; }

    [Description("How many nodes hold each chunk.")]
    public int Copies { get; init; }
}
