using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

internal sealed class ManagerRole(Leadership leadership, ManagerMetrics metrics, NodeClock clock) : INodeRole
{
    private const int MostFeedsListed = 100;

    /// <summary>A standby is ready too; the interface nodes are not until some manager is in charge.</summary>
    public bool Ready => leadership.Office is not { Informed: false };

    public void Describe(NodeReport report)
    {
        report.Manager = Report();
        metrics.Describe(report.Manager);
    }

    public void PublishMetrics() => metrics.Publish(Report());

    private ManagerReport Report()
    {
        if (leadership.Office is not { Informed: true, Directory: var directory })
        {
            return new();
        }

        lock (directory.Gate)
        {
            var now = clock.Now;
            var links = directory.Links.Loads(now)
                .Select(load => new ManagerReport.Types.LinkLoad { From = load.Link.From, To = load.Link.To, Reserved = load.Share });
            var feeds = directory.Feeds.OrderByDescending(entry => entry.Feed.Zero)
                .Take(MostFeedsListed).Select(entry => new ManagerReport.Types.FeedSummary
                {
                    Object = ShowingKey.Of(entry.Feed.Schedule.Showing).Name,
                    Home = entry.Home,
                    Viewers = entry.Seats.Count,
                    PositionSeconds = Math.Max(0, entry.Feed.PositionAt(now).TotalSeconds),
                    Speed = entry.Feed.Schedule.Showing.Programme.Speed,
                    Cached = entry.Feed.Cached,
                });
            return new() { Active = true, Links = { links }, Feeds = { feeds } };
        }
    }
}
