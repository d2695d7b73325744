using System.ComponentModel;
using Rondo.Api.Clusters;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Objects;

public sealed record ObjectLayoutSpec
{
    [Description("How many nodes the video is striped over.")]
    [Bounds(1, 256)]
    public int? StripeFactor { get; init; }

    [Description("How many nodes further on each cycle of chunks starts.")]
    [Bounds(0, 255)]
    public int? Stagger { get; init; }

    [Description("How many nodes hold each chunk.")]
    [Bounds(1, 4)]
    public int? Copies { get; init; }

    [Description("The shortest chunk that ingest cuts.")]
    [Bounds(0.5, 12)]
    public Duration? ChunkDuration { get; init; }

    [Description("The smaller renditions: None, one with Floor, or up to four with Auto. A change needs no source.")]
    public LadderPolicy? Ladder { get; init; }
}
