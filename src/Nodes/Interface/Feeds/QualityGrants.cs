using Rondo.Core.Network;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Interface.Sending;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>
/// Decides how far above its floor each of this node's viewers may go. The storage nodes and the manager say what the disks and the
/// links have left for this node, and it knows its own buffers and serving time.
/// </summary>
internal sealed class QualityGrants(
    NodeContext node, FeedTable feeds, ChunkTable chunks, CacheDisk cacheDisk, Outlets outlets, PeerHealth health)
{
    /// <summary>A higher chunk is in memory while it is read and while it is sent, so for this many chunks' playing time.</summary>
    private const int ChunksInMemory = 2;

    private readonly Dictionary<string, double> _diskAllowances = [];
    private readonly Dictionary<string, QualityBudget> _disks = [];
    private readonly Dictionary<string, QualityBudget> _outlets = [];
    private QualityBudget _cache = new(0);
    private QualityBudget _links = new(0);
    private QualityBudget _serving = new(0);
    private QualityBudget _buffers = new(0);

    /// <summary>Bytes a second, as the manager last gave them.</summary>
    public double LinkAllowance { get; set; } = double.PositiveInfinity;

    public bool WantsLinks => _links.Demand.Viewers > 0;

    /// <summary>How many viewers get less than they ask for.</summary>
    public int Lowered { get; private set; }

    public QualityDemand DemandOn(string storage) => _disks.GetValueOrDefault(storage)?.Demand ?? default;

    public QualityDemand DemandOnOutlet(string link) => _outlets.GetValueOrDefault(link)?.Demand ?? default;

    public void SetDiskAllowance(string storage, double rate) => _diskAllowances[storage] = rate;

    /// <summary>Shares everything out afresh.</summary>
    public void Tick()
    {
        ResetBudgets();
        var now = node.Now;
        var claims = new List<(TimeSpan Since, QualityClaim Claim)>();
        foreach (var feed in feeds.Running.Values)
        {
            var paused = 0;
            foreach (var viewer in feed.Viewers.Values)
            {
                if (viewer.HasPaused(feed.Feed, now))
                {
                    paused++;
                }
                else if (viewer.Quality.Wanted > 0 && feed.Placed.Ladder is not null)
                {
                    claims.Add((feed.Feed.Zero, ClaimOf(feed, viewer)));
                }
            }

            if (paused == feed.Viewers.Count && !feed.Feed.Cached)
            {
                LendFloorOf(feed);
            }
        }

        QualityShares.Allocate([.. claims.OrderBy(entry => entry.Since).Select(entry => entry.Claim)], now);
        Lowered = claims.Count(entry => entry.Claim.Grant.Step < entry.Claim.Grant.Wanted);
    }

    /// <summary>The best track that a viewer of a ladder may have for a request.</summary>
    public int TrackFor(RunningFeed feed, Viewer viewer, ChunkAsk ask, bool floorIsRead)
    {
        var ladder = feed.Placed.Ladder!;
        var grant = viewer.Quality;
        var wanted = ladder.StepOf(ask.Track);

        // One who finds any higher rendition in memory follows others, and would find the next step there too if they all had it.
        var tracks = feed.Placed.Timeline.Tracks;
        var follows = Enumerable.Range(1, wanted).Any(step => chunks.Has(tracks[ladder.TrackOf(step)].Segments[ask.Position].Id));
        grant.Ask(wanted, follows, floorIsRead, isSteered: !ask.TakesSubstitutes);
        if (grant.Step < grant.Wanted)
        {
            QualityShares.Raise(ClaimOf(feed, viewer), node.Now);
        }

        return grant.Step >= wanted ? ask.Track : ladder.TrackOf(grant.Step);
    }

    /// <summary>What a viewer would get at most if it asked; null when it has no session here, or no ladder.</summary>
    public Advice? AdviceFor(ulong id)
    {
        if (feeds.FeedOf(id) is not { Placed.Ladder: { } ladder } feed)
        {
            return null;
        }

        var viewer = feed.Viewers[id];
        var grant = viewer.Quality;
        var step = grant.Step < grant.Wanted ? grant.Step : ClaimOf(feed, viewer).BestAffordable(ladder.TopStep);
        var throughput = Steering.ThroughputFor(ladder, step, viewer.Pace.Rate);
        return new() { MaxBitrate = ladder.BandwidthOf(step), Throughput = (long)(throughput ?? 0) };
    }

    private void ResetBudgets()
    {
        var limits = feeds.Rules.Limits;
        _disks.Clear();
        _outlets.Clear();
        _cache = new(cacheDisk.Controller?.SpareRate(node.Now) ?? 0);
        _links = new(LinkAllowance);
        var declaredLeft = (QualityShares.UsableShare - feeds.Reserved.OverheadShare(limits)) * limits.BytesPerSecond;
        _serving = new(Math.Min(declaredLeft, node.Processor.SpareWith(feeds.Reserved.Work)));
        _buffers = new(limits.BufferBytes - feeds.Reserved.BufferBytes);
    }

    private QualityBudget DiskOf(string storage)
    {
        if (!_disks.TryGetValue(storage, out var budget))
        {
            budget = new(_diskAllowances.GetValueOrDefault(storage));
            _disks.Add(storage, budget);
        }

        return budget;
    }

    private QualityBudget OutletOf(string link) => _outlets.GetValueOrDefault(link) ?? (_outlets[link] = new(outlets[link].Quality));

    /// <summary>A paused viewer keeps its reservation, but others may use the time meanwhile.</summary>
    private void LendFloorOf(RunningFeed feed)
    {
        foreach (var sender in feed.Placed.Outline.Senders)
        {
            DiskOf(sender.Node).Left += sender.MeanRate * feed.Feed.Schedule.Rate;
        }
    }

    private QualityClaim ClaimOf(RunningFeed feed, Viewer viewer)
    {
        var grant = viewer.Quality;
        List<BudgetUse> uses = [new(_serving, 1), new(_buffers, ChunksInMemory * feed.Placed.LongestSegment.TotalSeconds)];
        uses.AddRange(ViewerTopology.LinksTo(viewer.Session.Site).Select(link => new BudgetUse(OutletOf(link), 1)));
        if (feed.Feed.Cached)
        {
            uses.Add(new(_cache, grant.MissRatio));
        }
        else
        {
            uses.Add(new(_links, grant.MissRatio));
            uses.AddRange(SharesOf(feed.Placed).Select(disk => new BudgetUse(DiskOf(disk.Node), disk.Share * grant.MissRatio)));
        }

        return new(grant, feed.Placed.Ladder!, viewer.Pace.FetchRate, [.. uses])
        {
            BookedRate = feed.Feed.Schedule.Rate,
            Class = viewer.Session.Permit.Class,
        };
    }

    /// <summary>The share of a timeline's bytes that each storage node sends. A failed node's part is spread over the others.</summary>
    private IEnumerable<(string Node, double Share)> SharesOf(PlacedTimeline placed)
    {
        var senders = placed.Outline.Senders;
        var total = Math.Max(1.0, senders.Sum(sender => sender.MeanRate));
        var live = senders.Where(sender => !health.Failed.Contains(sender.Node)).ToArray();
        var lost = total - live.Sum(sender => sender.MeanRate);
        return live.Select(sender => (sender.Node, (sender.MeanRate + (lost / live.Length)) / total));
    }
}
