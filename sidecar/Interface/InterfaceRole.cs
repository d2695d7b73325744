using Microsoft.Extensions.Hosting;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Interface.Feeds;
using Rondo.Sidecar.Interface.Routing;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface;

internal sealed class InterfaceRole(
    NodeOptions options,
    MapHolder maps,
    FeedTable feeds,
    TitleCache cache,
    CacheDisk cacheDisk,
    ManagerLink manager,
    TitlesInUse usage,
    InterfaceMetrics metrics,
    NodeClock clock,
    IHostApplicationLifetime lifetime) : INodeRole
{
    /// <summary>With no manager the node can still serve /vod and viewers who were let in, so it does not wait for ever.</summary>
    private static readonly TimeSpan ManagerWait = TimeSpan.FromSeconds(15);

    public bool Ready => !Stopping && (manager.Term.Number > 0 || clock.Now > ManagerWait);

    public bool TakesFeeds => !Stopping && maps.Map.Member(options.Name) is { Draining: false };

    public double Share =>
        Math.Max(cacheDisk.ReservedShare, feeds.Reserved.TightestShare(feeds.Limits));

    private bool Stopping => lifetime.ApplicationStopping.IsCancellationRequested;

    public void Describe(NodeReport report)
    {
        var (streams, timelines) = feeds.Inspect(running =>
            (running.Values.Sum(feed => feed.Viewers.Count), running.Values.Select(feed => feed.Placed).ToHashSet()));
        var reads = metrics.RecentReads.Within(TimeSpan.FromSeconds(3)).Select(item => new InterfaceReport.Types.ChunkRead
        {
            Object = item.Event.Chunk.Object.Name,
            Strand = item.Event.Chunk.Strand,
            Index = item.Event.Chunk.Index,
            Node = item.Event.Node,
            AgeMs = item.AgeMs,
        });
        var inUse = timelines.SelectMany(placed => placed.Titles).Select(title => title.Id).Union(usage.Recent());
        report.Interface = new()
        {
            Streams = streams,
            Reserved = Share,
            VersionsInUse = { inUse.Select(id => id.ToRecord()) },
            Cached = { cache.Offered.Select(id => id.ToRecord()) },
            RecentReads = { reads },
        };
    }
}
