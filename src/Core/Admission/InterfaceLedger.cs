using Rondo.Core.Scheduling.Models;
using Rondo.Core.Streams;

namespace Rondo.Core.Admission;

/// <summary>What one interface node can do.</summary>
internal readonly record struct InterfaceLimits(long BufferBytes, long BytesPerSecond, int RequestsPerSecond, double Headroom);

/// <summary>What streams take of an interface node.</summary>
internal readonly record struct InterfaceLoad(long BufferBytes, long BytesPerSecond, long RequestsPerHour, int Feeds = 0)
{
    private const double SecondsPerHour = 3600;

    /// <summary>A pooled buffer is larger than its chunk by up to one part in this many, or by up to a page.</summary>
    private const int PoolWaste = 8;

    private static readonly TimeSpan BusiestStretch = TimeSpan.FromSeconds(20);

    /// <summary>The <see cref="Admission.Work"/> a second.</summary>
    public double Work =>
        BytesPerSecond + (RequestsPerHour / SecondsPerHour * Admission.Work.PerChunk) + ((double)Feeds * Admission.Work.PerFeedSecond);

    /// <summary>
    /// The memory for one reservation's chunks, from when each is read until it plays for a viewer who started as late as promised.
    /// </summary>
    /// <param name="lag">How far the last viewer is behind the schedule.</param>
    public static InterfaceLoad OfBuffers(StreamSchedule schedule, TimeSpan readAhead, TimeSpan lag)
    {
        var heldFor = readAhead + StreamSchedule.Lead + StreamSchedule.Opening + lag;
        var held = (heldFor * schedule.Rate) + schedule.Skip - TimeSpan.FromTicks(1);
        var peaks = schedule.Lanes.Select(lane => lane.Peak(held));
        var bytes = peaks.Sum(peak => peak.Bytes + (peak.Bytes / PoolWaste) + ((long)DiskModel.PageBytes * peak.Segments));
        return new(bytes, BytesPerSecond: 0, RequestsPerHour: 0, Feeds: 1);
    }

    /// <summary>The work of serving one viewer through the busiest part of a timeline.</summary>
    public static InterfaceLoad OfViewer(PlacedTimeline placed, double rate = 1)
    {
        var peaks = placed.Lanes(wide: false).Select(lane => lane.Peak(BusiestStretch - TimeSpan.FromTicks(1))).ToArray();
        var seconds = Math.Clamp(placed.Duration.TotalSeconds, 1, BusiestStretch.TotalSeconds) / rate;
        var bytes = peaks.Sum(peak => peak.Bytes);
        var requests = peaks.Sum(peak => peak.Segments);
        return new(0, (long)(bytes / seconds), (long)(requests * SecondsPerHour / seconds));
    }

    public static InterfaceLoad operator +(InterfaceLoad a, InterfaceLoad b) =>
        new(a.BufferBytes + b.BufferBytes, a.BytesPerSecond + b.BytesPerSecond, a.RequestsPerHour + b.RequestsPerHour, a.Feeds + b.Feeds);

    public static InterfaceLoad operator -(InterfaceLoad a, InterfaceLoad b) =>
        new(a.BufferBytes - b.BufferBytes, a.BytesPerSecond - b.BytesPerSecond, a.RequestsPerHour - b.RequestsPerHour, a.Feeds - b.Feeds);

    public double TightestShare(InterfaceLimits limits) => Math.Max(BufferShare(limits), OverheadShare(limits));

    public double BufferShare(InterfaceLimits limits) => (double)BufferBytes / limits.BufferBytes;

    /// <summary>The share of each second that goes on answering requests and sending bytes.</summary>
    public double OverheadShare(InterfaceLimits limits) =>
        ((double)BytesPerSecond / limits.BytesPerSecond) + (RequestsPerHour / SecondsPerHour / limits.RequestsPerSecond);
}

/// <summary>The tests of an interface node: the streams must fit its buffers, its declared serving rates and its processor time.</summary>
/// <param name="processor">Null where processor time is not measured.</param>
internal sealed class InterfaceLedger(string node, ProcessorLedger? processor = null)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(10);

    public InterfaceLoad Reserved { get; private set; }

    /// <param name="load">What to add; negative parts stand for what the change gives back.</param>
    public Refusal? Test(InterfaceLoad load, InterfaceLimits limits, Precedence precedence)
    {
        var after = Reserved + load;
        var limit = precedence.UsableShare(limits.Headroom);

        // A change that needs no more memory may use the headroom. But a node that has adopted more than it can hold takes no
        // change at all, so that those viewers move elsewhere.
        var bufferLimit = load.BufferBytes > 0 ? limit : Math.Max(limit, 1);
        if (after.BufferShare(limits) > bufferLimit)
        {
            return new(Resource.Buffer, node, RetryAfter);
        }

        var overworked = load.OverheadShare(limits) > 0 && after.OverheadShare(limits) > limit;
        if (overworked)
        {
            return new(Resource.Overhead, node, RetryAfter);
        }

        return load.Work > 0 ? processor?.Test(node, after.Work, precedence) : null;
    }

    public void Add(InterfaceLoad load)
    {
        Reserved += load;
        Invariant.Check(Reserved is { BufferBytes: >= 0, BytesPerSecond: >= 0, RequestsPerHour: >= 0 }, "only what was reserved is freed");
    }

    public void Release(InterfaceLoad load) => Add(default(InterfaceLoad) - load);
}
