using Rondo.Protocol;

namespace Rondo.Nodes.Runtime;

/// <summary>
/// The bounds on a node's memory that the spec does not set. Fault runs make them tiny, to exercise what lies beyond them.
/// </summary>
internal sealed record NodeLimits
{
    /// <summary>The chunks of the playout vectors that no stream is using: about 120 MB, or 400 two-hour films.</summary>
    public long IdleTitleChunks { get; init; } = 3_000_000;

    /// <summary>The segments of the timelines that no stream is using: about 70 MB.</summary>
    public long IdleTimelineSegments { get; init; } = 800_000;

    /// <summary>The entries of the pack indexes that are kept: about 80 MB.</summary>
    public long PackIndexEntries { get; init; } = 2_000_000;

    /// <summary>The viewers whose owner an interface node remembers.</summary>
    public int RememberedViewers { get; init; } = 100_000;

    /// <summary>The changes to feeds that an interface node keeps for a manager that is away.</summary>
    public int UnreportedChanges { get; init; } = 100_000;

    /// <summary>The chunks under way that no reservation covers: once for admitted viewers, and once more for /vod.</summary>
    public int SpareReadBytes { get; init; } = 128 << 20;

    /// <summary>Storage nodes and managers need a timeline only while they book it, so they keep fewer.</summary>
    public static NodeLimits For(Role role) =>
        role == Role.Interface ? new() : new() { IdleTitleChunks = 400_000, IdleTimelineSegments = 200_000 };
}
