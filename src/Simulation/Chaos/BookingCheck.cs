using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Storage;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>
/// No overbooking: whenever a disk or an interface node says yes to a tested request, all that is really playing must still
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

    private readonly DiskSettings _disk = SimulatedDisk.SettingsOf(run.Cluster.Spec.Storage.Disk, run.Cluster.Spec.Admission);

    /// <summary>Schedules that a later one has taken the place of, though their owners may not know it yet.</summary>
    private readonly HashSet<ulong> _replaced = [];

    private readonly HashSet<ulong> _begunAtEdge = [];

    /// <summary>When each schedule was first seen.</summary>
    private readonly Dictionary<ulong, TimeSpan> _placedAt = [];

    private TimeSpan Now => run.Cluster.Time.Now;

    public void Watch(SimulatedMachine machine)
    {
        if (machine.Node is StorageNode storage)
        {
            storage.Bookings.Booked += request => Defer(() => CheckDisk(machine.Name, request));
        }
        else if (machine.Node is InterfaceNode owner)
        {
            owner.Feeds.Admitted += (feed, precedence) => Defer(() => CheckOwner(owner, feed, precedence));
        }
    }

    /// <summary>Checks at once, and throws outside the node, which would otherwise turn the violation into a failed call.</summary>
    private void Defer(Action check)
    {
        try
        {
            check();
        }
        catch (ViolationException violation)
        {
            run.Cluster.Time.At(Now, () => throw violation);
        }
    }

    private void CheckDisk(string node, DiskRequest request)
    {
        var feeds = run.Cluster.Running<InterfaceNode>().Select(owner => owner.Feeds.Running.GetValueOrDefault(request.Replaces));
        _replaced.UnionWith(feeds.OfType<RunningFeed>().Select(feed => feed.Feed.ScheduleId));
        if (request.Precedence == Precedence.Restored || request.Demand.Reads is not [.., var last])
        {
            return;
        }

        var others = run.Cluster.Running<InterfaceNode>()
            .Where(owner => !WasOutOfTouch(owner.Context.Name, node))
            .SelectMany(owner => KnownFeeds(owner).SelectMany(feed => Unasked(owner, feed, last.Due)))
            .Where(read => read.Holders.FirstOrDefault(holder => !request.FailedNodes.Contains(holder)) == node)
            .Select(read => read.Read);
        var own = request.Demand.Reads.Select(read => read with { Due = TimeSpan.Max(read.Due, SoonestDeadline) });
        Judge([.. others.Concat(own).Select(read => OracleRead.Of(read, TimeSpan.Zero, _disk))], $"the disk of {node}");
    }

    private void CheckOwner(InterfaceNode owner, RunningFeed opened, Precedence precedence)
    {
        PlacedAt(opened);
        if (opened.Feed.IsAtEdge)
        {
            _begunAtEdge.Add(opened.Feed.Reservation);
        }

        if (precedence == Precedence.Restored)
        {
            return;
        }

        var name = owner.Context.Name;
        var memory = run.Cluster.Spec.Interface.Serving.Buffer.Value;

        // Viewers at a live edge all hold the same few chunks, and have only those left when it ends.
        var buffers = owner.Feeds.Running.Values
            .Where(feed => !_begunAtEdge.Contains(feed.Feed.Reservation))
            .Sum(feed => InterfaceLoad.OfBuffers(feed.Feed.Schedule, _disk.ReadAhead, feed.GreatestLag).BufferBytes);
        if (buffers > memory)
        {
            throw new ViolationException(Violation.Overbooked, $"{name} has promised {buffers} bytes of buffers, and has {memory}.");
        }

        // A viewer who joins a gang, or plays from the cache, adds nothing to any link.
        if (opened.Viewers.Count > 1 || opened.Feed.Cached)
        {
            return;
        }

        // Every chunk from storage comes in by this link.
        var network = run.Cluster.Wire.Links.Plan;
        var link = network.Topology.Route("storage-0", name)[^1];
        var bandwidth = (double)network.BandwidthOf(link);
        var until = Unasked(owner, opened, TimeSpan.MaxValue).LastOrDefault().Read.Due;
        var reads = KnownFeeds(owner).Append(opened).SelectMany(feed => Unasked(owner, feed, until)).Select(read => read.Read);
        var transfers = reads.Select(read => OracleRead.Of(read, TimeSpan.Zero, _disk) with { Cost = read.Bytes / bandwidth });
        Judge([.. transfers], $"the link {link}");
    }

    /// <summary>An owner that could not renew its leases lately has lost them, and a disk cannot know of its feeds.</summary>
    private bool WasOutOfTouch(string owner, string storage) =>
        run.Faults.WereApart(owner, storage, Now - News)
        || run.Faults.Struck.Exists(fault => fault is { Harm: Harm.Frozen } && fault.Node == owner && fault.Until >= Now - News);

    private TimeSpan PlacedAt(RunningFeed feed)
    {
        _placedAt.TryAdd(feed.Feed.ScheduleId, Now);
        return _placedAt[feed.Feed.ScheduleId];
    }

    private IEnumerable<RunningFeed> KnownFeeds(InterfaceNode owner) => owner.Feeds.Running.Values
        .Where(feed => !feed.Feed.Cached && PlacedAt(feed) < Now - News && !_replaced.Contains(feed.Feed.ScheduleId));

    /// <summary>Reads that are due sooner may have been done, and their time given back.</summary>
    private IEnumerable<ScheduledRead> Unasked(InterfaceNode owner, RunningFeed running, TimeSpan until) =>
        running.Feed.Schedule.Reads(owner.Context.Now - running.Feed.Zero)
            .TakeWhile(read => read.Read.Due <= until)
            .Where(read => read.Read.Due > _disk.ReadAhead);

    private void Judge(List<OracleRead> jobs, string what)
    {
        run.Count("Bookings checked");
        var overrun = OracleRead.LongestOverrun(jobs);
        if (overrun > 0)
        {
            throw new ViolationException(
                Violation.Overbooked, $"A stream was admitted, though {what} would then be {overrun:0.00} s late at best.");
        }
    }
}
