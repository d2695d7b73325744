using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Players;
using Rondo.Core.Admission.Sessions;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Routing;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>Learns each viewer's speed from its requests, and has the manager change the reservation to match.</summary>
internal sealed class SpeedFollower(NodeContext node, FeedTable feeds, ManagerLink manager)
{
    /// <summary>Longer than the manager is given to answer, so that a viewer has one request under way at most.</summary>
    private static readonly TimeSpan RetryPause = Timeouts.Returning + TimeSpan.FromMilliseconds(500);

    private readonly AudienceSpeeds _audience = new();
    private bool _audienceSpeedsUp;

    /// <summary>Whether a viewer who declares no speed should be reserved at the highest until it has been measured.</summary>
    public bool ViewersMaySpeedUp => manager.FloorsAreKnown == true && _audienceSpeedsUp;

    public SpeedCounts CountViewers() => _audience.Count(node.Now);

    /// <summary>Takes the manager's word. When the audience turns out to be fast, those who are playing go before newcomers.</summary>
    public void SetAudienceSpeedsUp(bool speedsUp)
    {
        var isNews = speedsUp && !_audienceSpeedsUp;
        _audienceSpeedsUp = speedsUp;
        if (!isNews)
        {
            return;
        }

        // There may be no room for all at the highest rate, and the newest have least in their buffers.
        foreach (var running in feeds.Running.Values.OrderByDescending(running => running.Feed.Zero))
        {
            foreach (var viewer in running.Viewers.Values.Where(viewer => viewer.HasAsked && !viewer.HasPaused(running.Feed, node.Now)))
            {
                Follow(running, viewer);
            }
        }
    }

    public void NoteRequest(RunningFeed running, Viewer viewer, ChunkAsk ask, Segment segment)
    {
        var now = node.Now;
        var profile = viewer.Profile;
        var isOpening = segment.Start <= viewer.PositionIn(running.Feed, now) + segment.Duration;
        var unhurried = profile.NoteRequest(ask.Position, segment, ask.Report, isOpening, now);
        if (unhurried)
        {
            viewer.NoteUnhurried(segment, running.Feed, now);
        }

        if (!ask.RateWasDeclared)
        {
            _audience.Note(profile, hasLadder: running.Placed.Ladder is not null, now);
        }

        Follow(running, viewer);
    }

    private void Follow(RunningFeed running, Viewer viewer)
    {
        var now = node.Now;
        var profile = viewer.Profile;

        // A gang is not broken up on a guess.
        var maySpeedUp = profile.CountedAsViewer && running.Viewers.Count == 1 && ViewersMaySpeedUp;
        var mayAsk = now >= profile.MayRetimeAt && manager.FloorsAreKnown == true;
        if (mayAsk && ScheduleChange.For(viewer, running.Feed, maySpeedUp, now) is { } change)
        {
            profile.MayRetimeAt = now + RetryPause;
            var stream = StreamOutline.Of(new(running.Placed, Rate: change.Rate));
            var request = new AdmissionRequest(viewer.Session, stream, node.Name, Arrival.Retimed)
            {
                Retimes = (running.Feed.Reservation, change.Age),
            };
            node.Loop.Start(() => manager.AdmitAsync(request, CancellationToken.None));
        }
    }
}
