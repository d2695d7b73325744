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
    DeliveryNotes notes)
{
    /// <summary>The chunk may be that of a lower rendition. The caller owns the buffer.</summary>
    /// <returns>Null when the viewer has no session here, or has jumped.</returns>
    public async ValueTask<ChunkBuffer?> TryReadAsync(ChunkAsk ask, CancellationToken cancel)
    {
        if (feeds.Expecting(ask) is not { } feed)
        {
            return null;
        }

        var askedAt = node.Now;
        var profile = feed.Viewers[ask.Viewer].Profile;
        var showsPace = feed.Placed.Timeline.Tracks[ask.Track].Kind == StrandKind.Video || !feed.Placed.HasPicture;
        try
        {
            var buffer = await TryOnFeedAsync(feed, ask, askedAt, notesPace: showsPace, cancel);
            while (buffer is null && feeds.Expecting(ask) is { } next)
            {
                buffer = await TryOnFeedAsync(next, ask, askedAt, notesPace: false, cancel);
            }

            return buffer;
        }
        finally
        {
            if (showsPace)
            {
                profile.NoteAnswer(node.Now);
            }
        }
    }

    /// <returns>Null when the viewer got a new schedule meanwhile. Only a read under that one is still booked.</returns>
    private async ValueTask<ChunkBuffer?> TryOnFeedAsync(
        RunningFeed feed, ChunkAsk ask, TimeSpan askedAt, bool notesPace, CancellationToken cancel)
    {
        var viewer = feed.Viewers[ask.Viewer];
        var reservedTrack = feed.Placed.ReservedTrackFor(ask.Track);
        using var delivery = new Delivery(node, feed, viewer.Profile, reservedTrack, ask.Position);
        viewer.Ask(reservedTrack, delivery.Segment, node.Now);
        if (notesPace)
        {
            speeds.NoteRequest(feed, viewer, ask, delivery.Segment);
        }

        using var givenUp = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        viewer.Continued += givenUp.Cancel;
        try
        {
            var held = await FetchAsync(feed, viewer, ask, delivery, givenUp.Token);
            var buffer = await recent.ServeAsync(held, givenUp.Token);
            notes.Note(feed, viewer, delivery.Segment, askedAt);
            return buffer;
        }
        catch (OperationCanceledException) when (givenUp.IsCancellationRequested && !cancel.IsCancellationRequested)
        {
            viewer.Unask(delivery.Segment);

            // The new session is still being entered.
            await Task.Yield();
            return null;
        }
        catch
        {
            viewer.Unask(delivery.Segment);
            delivery.KeepForRetry();
            throw;
        }
        finally
        {
            viewer.Continued -= givenUp.Cancel;
            viewer.EndRequest(delivery.Segment, node.Now);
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
}
