using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Nodes.Runtime;

/// <summary>
/// The bounds on a node's memory that the spec does not set. Fault runs make them tiny, to exercise what lies beyond them.
/// </summary>
internal sealed record NodeLimits
{
    /// <summary>With less memory than this, the other bounds here shrink in proportion.</summary>
    private const long AmpleMemory = 2L << 30;

    /// <summary>The rest is for the runtime, playout vectors, idle buffers and garbage.</summary>
    private const double ChunkShareOfMemory = 0.65;

    /// <summary>How often <see cref="SpareReadBytes"/> is given out.</summary>
    private const int SpareAllowances = 3;

    /// <summary>The chunks of the playout vectors that no stream is using: about 120 MB, or 400 two-hour films.</summary>
    public long IdleTitleChunks { get; init; } = 3_000_000;

    /// <summary>The segments of the timelines that no stream is using: about 70 MB.</summary>
    public long IdleTimelineSegments { get; init; } = 800_000;

    /// <summary>The entries of the pack indexes that are kept: about 80 MB.</summary>
    public long PackIndexEntries { get; init; } = 2_000_000;

    /// <summary>The viewers whose owner an interface node remembers, and again those who have closed their streams.</summary>
    public int RememberedViewers { get; init; } = 100_000;

    /// <summary>The changes to feeds that an interface node keeps for a manager that is away.</summary>
    public int UnreportedChanges { get; init; } = 100_000;

    /// <summary>The chunks under way that no reservation covers: for admitted viewers, again for extra requests, and for /vod.</summary>
    public int SpareReadBytes { get; init; } = 128 << 20;

    /// <summary>The most that the read-ahead buffers and the cache's memory may take together, whatever the spec says.</summary>
    public long ChunkBytes { get; init; } = long.MaxValue;

    /// <summary>Storage nodes and managers need a timeline only while they book it, so they keep fewer.</summary>
    public static NodeLimits For(Role role) =>
        role == Role.Interface ? new() : new() { IdleTitleChunks = 400_000, IdleTimelineSegments = 200_000 };

    /// <summary>The bounds for a process whose heap may take only so much.</summary>
    public NodeLimits Within(long memoryBytes)
    {
        var scale = Math.Min(1, (double)memoryBytes / AmpleMemory);
        var spareReadBytes = (int)(scale * SpareReadBytes);
        return this with
        {
            IdleTitleChunks = (long)(scale * IdleTitleChunks),
            IdleTimelineSegments = (long)(scale * IdleTimelineSegments),
            PackIndexEntries = (long)(scale * PackIndexEntries),
            SpareReadBytes = spareReadBytes,
            ChunkBytes = (long)(ChunkShareOfMemory * memoryBytes) - ((long)SpareAllowances * spareReadBytes),
        };
    }

    /// <summary>An interface node's read-ahead buffers and cache memory: as the spec says, or both smaller if they do not fit.</summary>
    public (long Buffers, long Cache) MemoryFor(MediaClusterSpec spec)
    {
        var buffers = spec.Interface.Serving.Buffer.Value;
        var cache = spec.Cache.Policy == CachePolicy.Memory ? spec.Cache.Memory.Value : 0;
        var scale = Math.Min(1, (double)ChunkBytes / (buffers + cache));
        return ((long)(scale * buffers), (long)(scale * cache));
    }
}
