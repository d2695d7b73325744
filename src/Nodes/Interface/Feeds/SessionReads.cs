using Rondo.Core.Admission.Sessions;
using Rondo.Core.Titles;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>Serves a chunk to a viewer whose session this node owns.</summary>
internal sealed class SessionReads(
    NodeContext node,
    FeedTable feeds,
    QualityGrants grants,
    SpeedFollower speeds,
    RecentChunks recent,
    InterfaceMetrics metrics)
{
    /// <summary>The chunk may be that of a lower rendition. The caller owns the buffer.</summary>
    /// <returns>Null when the viewer has no session here, or has jumped.</returns>
    public async ValueTask<ChunkBuffer?> TryReadAsync(ChunkAsk ask, CancellationToken cancel)
    {
        if (feeds.Expecting(ask) is not { } feed)
        {
            return null;
        }

        var viewer = feed.Viewers[ask.Viewer];
        var askedAt = node.Now;
        var reservedTrack = feed.Placed.ReservedTrackFor(ask.Track);
        using var delivery = new Delivery(node, feed, reservedTrack, ask.Position);
        var kind = delivery.Segment.Strand.Kind;
        var showsPace = kind == StrandKind.Video || !feed.Placed.Timeline.TracksOf(StrandKind.Video).Any();
        viewer.Ask(reservedTrack, delivery.Segment, askedAt);
        if (showsPace)
        {
            speeds.NoteRequest(feed, viewer, ask, delivery.Segment);
        }

        try
        {
            var held = await FetchAsync(feed, viewer, ask, delivery, cancel);
            var buffer = await recent.ServeAsync(held, cancel);
            Count(viewer, askedAt, feed.PlaysAt(viewer, delivery.Segment));
            return buffer;
        }
        catch
        {
            viewer.Unask(delivery.Segment);
            delivery.KeepForRetry();
            throw;
        }
        finally
        {
            viewer.Requests--;
            viewer.LastSeen = node.Now;
            if (showsPace)
            {
                viewer.Profile.NoteAnswer(node.Now);
            }
        }
    }

    private async Task<HeldChunk> FetchAsync(RunningFeed feed, Viewer viewer, ChunkAsk ask, Delivery delivery, CancellationToken cancel)
    {
        var kind = delivery.Segment.Strand.Kind;
        var profile = viewer.Profile;
        var hasLadder = kind == StrandKind.Video && feed.Placed.Ladder is not null;
        var track = hasLadder ? grants.TrackFor(feed, viewer, ask, floorIsRead: delivery.IsReleased) : ask.Track;
        var allowance = profile.AllowanceFor(kind);
        var isReserved = track == delivery.ReservedTrack;
        var isWithinAllowance = delivery.IsReleased || allowance.AllowedAt <= node.Now;
        var needsIdleTime = !isWithinAllowance && !(isReserved && feed.HasIssued(delivery.Segment));
        viewer[kind].Prefetches = isReserved && isWithinAllowance;
        if (isReserved && !needsIdleTime)
        {
            delivery.HoldReserved();
        }

        feed.Advance(node.Now, feeds.Rules.ReadAhead);
        var opening = feed.OpeningReads(delivery.ReservedTrack, node.Now);

        // A downloader gets what a viewer at the highest speed would, and beyond that only time that nobody else wants.
        var held = needsIdleTime ? await delivery.TryIdleTimeAsync(track, allowance.AllowedAt, cancel) : null;
        if (held is null)
        {
            allowance.Charge(delivery.Segment.Duration, node.Now);
            (track, held) = isReserved
                ? (track, delivery.HoldReserved())
                : await delivery.TryHigherAsync(track, feed.NeededAt(viewer, delivery.Segment), cancel);
        }

        if (hasLadder && ask.InParts && profile.AnswerTo(ask.Track, ask.Position) is { } earlier && earlier != track)
        {
            held = delivery.HoldExactly(earlier);
        }
        else if (hasLadder)
        {
            profile.RememberAnswer(ask.Track, ask.Position, track);
        }

        await node.Clock.UntilAsync(feed.StartsAt, cancel);
        await Task.WhenAll(opening).WaitAsync(cancel).Ended();
        return held;
    }

    private void Count(Viewer viewer, TimeSpan askedAt, TimeSpan playsAt)
    {
        if (askedAt < playsAt && node.Now > playsAt)
        {
            metrics.LateChunks.Inc();
        }

        if (viewer.WaitingSince is { } since)
        {
            viewer.WaitingSince = null;
            metrics.StartDelay.Observe((node.Now - since).TotalSeconds);
        }
    }
}
