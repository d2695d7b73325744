using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>Has the manager change a viewer's schedule to match its pace, and collects the speeds that were not declared.</summary>
internal sealed class Retimer(NodeContext node, ManagerLink manager)
{
    /// <summary>Longer than the manager is given to answer, so that a viewer has one request under way at most.</summary>
    private static readonly TimeSpan RetryPause = Timeouts.Returning + TimeSpan.FromMilliseconds(500);

    private List<double> _measured = [];

    /// <summary>As the manager last gave it.</summary>
    public double FearedSpeed { get; set; } = 1;

    public List<double> TakeMeasuredSpeeds() => Interlocked.Exchange(ref _measured, []);

    /// <summary>Call this when a request has shown where the viewer is.</summary>
    public void Follow(Viewer viewer, Feed feed)
    {
        // Only quality can be given up for a mere fear.
        viewer.Pace.FearedRate = feed.Schedule.Placed.Ladder is null ? 1 : FearedSpeed;
        if (!viewer.IsCounted && viewer.Pace.UndeclaredRate is { } speed)
        {
            viewer.IsCounted = true;
            _measured.Add(speed);
        }

        if (node.Now >= viewer.MayRetimeAt && ScheduleChange.For(viewer, feed, node.Now) is { } change)
        {
            viewer.MayRetimeAt = node.Now + RetryPause;
            var stream = StreamOutline.Of(new(feed.Schedule.Placed, Rate: change.Rate));
            var request = new AdmissionRequest(viewer.Session, stream, node.Name, Arrival.Retimed)
            {
                SpeedIsUnknown = viewer.Pace.UndeclaredRate is not null,
                Retimes = (feed.ScheduleId, change.Age),
            };
            node.Loop.Start(() => manager.AdmitAsync(request, CancellationToken.None));
        }
    }
}
