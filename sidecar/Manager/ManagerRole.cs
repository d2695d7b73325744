using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

internal sealed class ManagerRole(Leadership leadership, ManagerMetrics metrics, NodeClock clock) : INodeRole
{
    private const int MaxFeedsListed = 100;

    /// <summary>A standby is ready too; the interface nodes are not until some manager is in charge.</summary>
    public bool Ready => leadership.LeaderState is not { Informed: false };

    public void Describe(NodeReport report)
    {
        report.Manager = Report();
        metrics.Describe(report.Manager);
    }

    public void PublishMetrics() => metrics.Publish(Report());

    private ManagerReport Report()
    {
        if (leadership.LeaderState is not { Informed: true, Directory: var directory })
        {
            return new();
        }

        lock (directory.Gate)
        {
            var now = clock.Now;
            var links = directory.Links.Loads(now)
                .Select(load => new ManagerReport.Types.LinkLoad { From = load.Link.From, To = load.Link.To, Reserved = load.Share });
            var feeds = directory.Feeds.OrderByDescending(entry => entry.Feed.Zero)
                .Take(MaxFeedsListed).Select(entry => new ManagerReport.Types.FeedSummary
                {
                    Object = TimelineKey.Of(entry.Feed.Schedule.Placed).Name,
                    Home = entry.Owner,
                    Viewers = entry.Sessions.Count,
                    PositionSeconds = Math.Max(0, entry.Feed.PositionAt(now).TotalSeconds),
                    Speed = entry.Feed.Schedule.Placed.Timeline.Speed,
                    Cached = entry.Feed.Cached,
                });
            return new() { Active = true, Links = { links }, Feeds = { feeds } };
        }
    }
}
