using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public enum RebalancePolicy
{
    Manual,
    Automatic,
}

public enum LadderPolicy
{
    None,
    Floor,
    Auto,
}

public sealed record LayoutSpec
{
    [Description("How many nodes an object's video is striped over. Left out: every storage node, up to 8.")]
    [Bounds(1, 256)]
    public int? StripeFactor { get; init; }

    [Description("How many nodes further on each cycle of chunks starts. It decides the safe speeds.")]
    [Bounds(0, 255)]
    public int Stagger { get; init; } = 1;

    [Description("How many nodes further on each new object starts.")]
    [Bounds(0, 256)]
    public int Overlap { get; init; } = 1;

    [Description("How many nodes hold each chunk. Left out: 2, or 1 with a single storage node.")]
    [Bounds(1, 4)]
    public int? Copies { get; init; }

    [Description("The shortest chunk that ingest cuts; copied video is cut at the next keyframe.")]
    [Bounds(0.5, 12)]
    public Duration ChunkDuration { get; init; } = Duration.FromSeconds(2);

    [Description("For new objects that have no ladder of their own. Floor adds one small rendition below a picture that is big enough "
        + "to gain, and Auto up to four. Stored objects stay as they are. Left out: Floor.")]
    public LadderPolicy? Ladder { get; init; }

    [Description(
        "Whether stored objects spread onto new storage nodes by themselves, or only on the rondo.media/rebalance annotation.")]
    public RebalancePolicy Rebalance { get; init; } = RebalancePolicy.Manual;
}
