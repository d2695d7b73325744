using Rondo.Core.Streams;

namespace Rondo.Core.Admission;

/// <summary>What one interface node can do.</summary>
internal readonly record struct InterfaceLimits(long BufferBytes, long BytesPerSecond, int RequestsPerSecond, double Headroom);

/// <summary>What streams take of an interface node.</summary>
internal readonly record struct InterfaceLoad(long BufferBytes, long BytesPerSecond, long RequestsPerHour)
{
    private static readonly TimeSpan BusiestStretch = TimeSpan.FromSeconds(20);

    /// <summary>The memory for one reservation's chunks, from when each is read until its last viewer must have taken it.</summary>
    /// <param name="lag">How far the last viewer is behind the schedule.</param>
    public static InterfaceLoad OfBuffers(StreamSchedule schedule, TimeSpan readAhead, TimeSpan lag)
    {
        var held = readAhead + StreamSchedule.Lead + StreamSchedule.Grace + schedule.Skip + lag + schedule.Placed.LongestSegment;

        // Pooled buffers are up to an eighth, or a page, larger than their chunks.
        return new(schedule.Lanes.Select(lane => lane.Peak(held))
            .Sum(peak => peak.Bytes + (peak.Bytes / 8) + (4096L * peak.Segments)), 0, 0);
    }

    /// <summary>The work of serving one viewer through the busiest part of a timeline.</summary>
    public static InterfaceLoad OfViewer(PlacedTimeline placed)
    {
        var peaks = placed.Lanes(wide: false).Select(lane => lane.Peak(BusiestStretch - TimeSpan.FromTicks(1))).ToArray();
        var seconds = Math.Clamp(placed.Duration.TotalSeconds, 1, BusiestStretch.TotalSeconds);
        return new(0, (long)(peaks.Sum(peak => peak.Bytes) / seconds), (long)(peaks.Sum(peak => peak.Segments) * 3600 / seconds));
    }

    public static InterfaceLoad operator +(InterfaceLoad a, InterfaceLoad b) =>
        new(a.BufferBytes + b.BufferBytes, a.BytesPerSecond + b.BytesPerSecond, a.RequestsPerHour + b.RequestsPerHour);

    public static InterfaceLoad operator -(InterfaceLoad a, InterfaceLoad b) =>
        new(a.BufferBytes - b.BufferBytes, a.BytesPerSecond - b.BytesPerSecond, a.RequestsPerHour - b.RequestsPerHour);

    public double TightestShare(InterfaceLimits limits) => Math.Max(BufferShare(limits), OverheadShare(limits));

    public double BufferShare(InterfaceLimits limits) => (double)BufferBytes / limits.BufferBytes;

    /// <summary>The share of each second that goes on answering requests and sending bytes.</summary>
    public double OverheadShare(InterfaceLimits limits) =>
        ((double)BytesPerSecond / limits.BytesPerSecond) + (RequestsPerHour / 3600.0 / limits.RequestsPerSecond);
}

/// <summary>The two tests of an interface node: the streams' buffers must fit, and so must the time spent serving them.</summary>
internal sealed class InterfaceLedger(string node)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(10);

    public InterfaceLoad Reserved { get; private set; }

    /// <param name="load">What to add; negative parts stand for what the change gives back.</param>
    public Refusal? Test(InterfaceLoad load, InterfaceLimits limits, Precedence precedence)
    {
        var after = Reserved + load;
        var limit = precedence.UsableShare(limits.Headroom);
        if (load.BufferBytes > 0 && after.BufferShare(limits) > limit)
        {
            return new(Resource.Buffer, node, RetryAfter);
        }

        return load.OverheadShare(limits) > 0 && after.OverheadShare(limits) > limit
            ? new(Resource.Overhead, node, RetryAfter) : null;
    }

    public void Add(InterfaceLoad load) => Reserved += load;

    public void Release(InterfaceLoad load) => Reserved -= load;
}
