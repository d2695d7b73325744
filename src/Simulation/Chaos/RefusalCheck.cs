using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Network;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Manager;
using Rondo.Nodes.Storage;
using Rondo.Protocol;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>
/// Fails a run on a needless refusal: one of a viewer who would have fitted into four fifths of the resource, beside the floors of the
/// players that are really watching or paused. That is worked out by brute force, and not from any ledger.
/// </summary>
internal sealed class RefusalCheck(ChaosRun run)
{
    private const double Usable = 0.8;

    /// <summary>Buffers that have run low may take half of the fifth before a refusal is let off.</summary>
    private const double LeftByLowBuffers = 0.9;

    /// <summary>A viewer whose connection has closed loses its place within this.</summary>
    private static readonly TimeSpan Noticed = TimeSpan.FromSeconds(4);

    private readonly DiskSettings _disk = SimulatedDisk.SettingsOf(run.Cluster.Spec.Storage.Disk, run.Cluster.Spec.Admission);
    private readonly List<Player> _players = [];

    /// <summary>How things stood at the last heartbeats. The manager hears only with those that a stream has ended.</summary>
    private readonly Queue<Moment?> _lately = new([null, null]);

    private SimulatedCluster Cluster => run.Cluster;

    public void Watch(Player player) => _players.Add(player);

    /// <summary>Call this at each heartbeat while viewers come.</summary>
    public void Sample()
    {
        _lately.Dequeue();
        _lately.Enqueue(Look());
    }

    /// <summary>Call this when a viewer asks.</summary>
    public Moment?[] LookBack() => [.. _lately, Look()];

    /// <param name="before">How things stood when the viewer asked. The manager decided at some moment between then and now.</param>
    public void Judge(Moment?[] before, Player refused, Refusal refusal)
    {
        Moment?[] moments = [.. before, .. LookBack()];
        if (moments.Contains(null) || refusal.Resource is not (Resource.Disk or Resource.Link or Resource.Buffer))
        {
            return;
        }

        run.Count("Refusals checked");
        var stream = new StreamSchedule(refused.Placed, Delay: StreamSchedule.Opening, Rate: refused.Habits.Speed);
        if (moments.All(moment => Fits(stream, moment!)))
        {
            throw new ViolationException(
                Violation.Refused,
                $"A viewer of {refused.Placed.Key.Name} was refused at {Cluster.Time.Now.TotalSeconds:0.00} s for {refusal.Resource} of "
                + $"{refusal.Where}, though a fifth of it would have stayed free.");
        }
    }

    /// <summary>In its busiest stretch.</summary>
    private static double RateOf(StreamSchedule stream) => InterfaceLoad.OfViewer(stream.Placed, stream.Rate).BytesPerSecond;

    private static bool FitsLink(StreamSchedule stream, Load owner)
    {
        // A chunk flows evenly for as long as it plays, so what counts is the busiest moment.
        var reads = owner.Reads.Concat(stream.Reads()).Select(read => read.Read).ToList();
        return reads.TrueForAll(last => owner.LinkLeft >= reads
            .Where(read => read.Due >= last.Due && read.Due - read.Plays < last.Due)
            .Sum(read => read.Bytes / TimeSpan.Min(read.Plays, read.Due).TotalSeconds));
    }

    /// <summary>Null while a refusal is excused: a fault is felt, or viewers, a recall or a broadcast need the room first.</summary>
    private Moment? Look()
    {
        var isAwaited = Cluster.Running<ManagerNode>().Any(node => node.Leader is { } leader
            && (leader.Line.IsAnythingAwaited(node.Context.Now) || leader.Directory.Sends.ShareForNewcomers(site: "") < LeftByLowBuffers));

        // Nobody can tell which viewers of a dead interface node have left, so their places are held for longer than a fault is felt.
        var isHeld = Cluster.Running<ManagerNode>().Any(node => node.Leader?.Directory.HasOrphans == true);
        var isRecalling = Cluster.Running<StorageNode>().Any(node => node.Recalls.Count > 0);
        var isExcused = isAwaited || isHeld || isRecalling || run.Stalls.IsAnyFaultFelt || run.Live?.IsOnAir == true;
        return isExcused ? null : new(
            [.. Cluster.Running<InterfaceNode>().Select(LoadOf)],
            Cluster.Running(Role.Storage).ToDictionary(machine => machine.Name, machine => machine.Disk.Underway));
    }

    private Load LoadOf(InterfaceNode owner)
    {
        var network = Cluster.Wire.Links.Plan;
        var bandwidth = network.BandwidthOf(network.Topology.Route("storage-0", owner.Context.Name)[^1]);
        var feeds = owner.Feeds.Running.Values.Where(IsWatched).ToList();

        // A read that is due soon may be done or not. It counts as one that has yet to be done, with the time for that.
        var reads = feeds.Where(feed => !feed.Feed.Cached)
            .SelectMany(feed => feed.Feed.Schedule.Reads(owner.Context.Now - feed.Feed.Zero))
            .Select(read => read with { Read = read.Read with { Due = TimeSpan.Max(read.Read.Due, _disk.ReadAhead / 2) } });
        return new(
            [.. reads],
            (Usable * bandwidth) - owner.FlatRates.Values.Sum(),
            (Usable * Cluster.Spec.Interface.Serving.Buffer.Value) - feeds.Sum(feed => feed.Buffers.BufferBytes),
            feeds.Sum(feed => feed.Viewers.Count * RateOf(feed.Feed.Schedule)));
    }

    /// <summary>A viewer whose admission is under way is no player yet.</summary>
    private bool IsWatched(RunningFeed feed) => feed.Viewers.Keys.Any(viewer =>
        _players.Find(player => player.Viewer == viewer)?.LeftAt is not { } left
        || Cluster.Time.Now - left < Noticed + (Cluster.Spec.Playback.ClaimTimeout?.Value + feed.Placed.LongestSegment ?? default));

    private bool Fits(StreamSchedule stream, Moment moment)
    {
        var owners = moment.Owners;
        var buffers = InterfaceLoad.OfBuffers(stream, _disk.ReadAhead, lag: default).BufferBytes;
        return !(owners.Sum(owner => owner.Sent) + RateOf(stream) > Usable * ViewerTopology.Payload * Cluster.Uplink?.BytesPerSecond)
            && owners.Exists(owner => buffers <= owner.BuffersLeft && FitsLink(stream, owner))
            && FitsDisks(stream, moment);
    }

    /// <summary>With each other node down in turn, if a failure is to be tolerated.</summary>
    private bool FitsDisks(StreamSchedule stream, Moment moment)
    {
        // Those that are due soon may be the very jobs that are under way, so the time for them begins after those.
        var soonest = (_disk.ReadAhead / 2) + moment.Underway.Values.Max();
        var reads = moment.Owners.SelectMany(owner => owner.Reads)
            .Select(read => read with { Read = read.Read with { Due = TimeSpan.Max(read.Read.Due, soonest) } })
            .Concat(stream.Reads())
            .ToList();
        var nodes = reads.SelectMany(read => read.Holders).Distinct().ToList();
        List<string> failures = Cluster.Spec.Admission.FailuresToTolerate > 0 ? nodes : [""];
        return nodes.TrueForAll(node => failures.TrueForAll(failed => FitsDisk(
            reads.Where(read => read.Holders.FirstOrDefault(holder => holder != failed) == node),
            moment.Underway.GetValueOrDefault(node))));
    }

    /// <summary>Each read must be done a slot before its deadline, since a real one cannot be broken off.</summary>
    private bool FitsDisk(IEnumerable<ScheduledRead> reads, TimeSpan underway)
    {
        var jobs = reads.Select(read => OracleRead.Of(read.Read, TimeSpan.Zero, _disk))
            .Select(job => job with { Release = Math.Max(job.Release, underway.TotalSeconds), Cost = job.Cost / Usable });
        return OracleRead.LongestOverrun([.. jobs]) <= -Slots.Length.TotalSeconds;
    }

    /// <param name="Underway">By storage node, how long its disk needs for the jobs that it has begun.</param>
    internal sealed record Moment(List<Load> Owners, Dictionary<string, TimeSpan> Underway);

    /// <summary>What the viewers of one interface node take, and what they leave of four fifths of its link and its buffers.</summary>
    internal sealed record Load(List<ScheduledRead> Reads, double LinkLeft, double BuffersLeft, double Sent);
}
