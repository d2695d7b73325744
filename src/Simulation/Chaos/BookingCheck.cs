using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Simulation.Nodes;

namespace Rondo.Simulation.Chaos;

/// <summary>
/// No overbooking: whenever a disk or an owner says yes to a tested request, all that the owners are really playing must still
/// fit it. The truth is taken from the feeds, not from any ledger, and is judged by a brute-force schedule.
/// </summary>
internal sealed class BookingCheck(ChaosRun run)
{
    /// <summary>How long the news of a feed that has moved, or of a partition's end, may take to get round.</summary>
    private static readonly TimeSpan News = TimeSpan.FromSeconds(3);

    /// <summary>
    /// A stream that comes from a dead owner may have a read due this instant, which no disk could meet. It has the chunk's
    /// lead to draw on, and the ledger gives it until this long at most.
    /// </summary>
    private static readonly TimeSpan SoonestDeadline = 1.5 * Slots.Length;

    /// <summary>Reservations that a later one has taken the place of, though their owners may not know it yet.</summary>
    private readonly HashSet<ulong> _replaced = [];

    public int Made { get; private set; }

    private TimeSpan Now => run.Cluster.Time.Now;

    public void Watch(SimulatedNode node)
    {
        if (node is StorageNode storage)
        {
            storage.Booked += request => CheckDisk(storage.Name, request);
        }
        else if (node is OwnerNode owner)
        {
            owner.Promised += (feed, precedence, grew) => CheckOwner(owner, feed, precedence, grew);
        }
    }

    private void CheckDisk(string node, DiskRequest request)
    {
        _replaced.Add(request.Replaces);
        if (request.Precedence == Precedence.Restored || request.Demand.Reads is not [.., var last])
        {
            return;
        }

        var feeds = run.Cluster.Running<OwnerNode>()
            .Where(owner => !run.Faults.WereApart(owner.Name, node, Now - News)).SelectMany(Known);
        var reads = feeds.SelectMany(feed => Unasked(feed, last.Due))
            .Where(read => read.Holders.FirstOrDefault(holder => !request.FailedNodes.Contains(holder)) == node)
            .Select(read => read.Read);
        var own = request.Demand.Reads.Select(read => read with { Due = TimeSpan.Max(read.Due, SoonestDeadline) });
        Judge([.. reads.Concat(own).Select(read => OracleRead.Of(read, TimeSpan.Zero, run.Cluster.Disk))],
            $"the disk of {node}");
    }

    /// <param name="grew">A viewer who gives back as much memory as the new session takes cannot overbook it.</param>
    private void CheckOwner(OwnerNode owner, SimulatedFeed opened, Precedence precedence, bool grew)
    {
        if (precedence == Precedence.Restored || opened.Viewers.Count > 1)
        {
            return;
        }

        var spec = run.Cluster.Spec;
        var disk = run.Cluster.Disk;
        var buffers = owner.Sessions.Feeds.Values.Sum(feed =>
            InterfaceLoad.OfBuffers(feed.Feed.Schedule, disk.ReadAhead, feed.GreatestLag).BufferBytes);
        if (grew && buffers > spec.Interface.Serving.Buffer.Value)
        {
            throw new ViolationException(Violation.Overbooked,
                $"{owner.Name} has promised {buffers} bytes of buffers, and has {spec.Interface.Serving.Buffer.Value}.");
        }

        // Every chunk from storage comes in by this link.
        var link = run.Cluster.Links.Plan.Topology.Route("storage-0", owner.Name)[^1];
        var bandwidth = (double)run.Cluster.Links.Plan.BandwidthOf(link);
        var until = opened.Feed.Cached ? TimeSpan.Zero : Unasked(opened.Feed, TimeSpan.MaxValue).LastOrDefault().Read.Due;
        var reads = Known(owner).Append(opened.Feed).SelectMany(feed => Unasked(feed, until));
        Judge([.. reads.Select(read => OracleRead.Of(read.Read, TimeSpan.Zero, disk) with { Cost = read.Read.Bytes / bandwidth })],
            $"the link {link}");
    }

    private IEnumerable<Feed> Known(OwnerNode owner) => owner.Sessions.Feeds.Values
        .Where(feed => !feed.Feed.Cached && feed.PlacedAt < Now - News && !_replaced.Contains(feed.Feed.Reservation))
        .Select(feed => feed.Feed);

    /// <summary>Reads that are due sooner may have been done, and their time given back.</summary>
    private IEnumerable<ScheduledRead> Unasked(Feed feed, TimeSpan until) =>
        feed.Schedule.Reads(Now - feed.Zero).TakeWhile(read => read.Read.Due <= until)
            .Where(read => read.Read.Due > run.Cluster.Disk.ReadAhead);

    private void Judge(List<OracleRead> jobs, string what)
    {
        Made++;
        if (OracleRead.LongestOverrun(jobs) is > 0 and var overrun)
        {
            throw new ViolationException(
                Violation.Overbooked, $"A stream was admitted, though {what} would then be {overrun:0.00} s late at best.");
        }
    }
}
