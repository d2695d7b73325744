using Rondo.Core.Titles;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Viewers;

/// <param name="Buffer">It may be the chunk of a lower rendition. Whoever gets it owns it.</param>
/// <param name="Sent">To be called, on the loop, once it has been sent or will not be.</param>
internal readonly record struct FetchedChunk(ChunkBuffer Buffer, Action Sent);

/// <summary>Reads a chunk for a viewer whose session this node owns.</summary>
internal sealed class SessionReads(
    NodeContext node, FeedTable feeds, QualityGrants grants, Retimer retimer, RecentChunks recent, DeliveryNotes notes)
{
    /// <returns>Null when the viewer has no session here, or has jumped.</returns>
    public async ValueTask<FetchedChunk?> TryReadAsync(ChunkAsk ask, CancellationToken cancel)
    {
        if (feeds.Expecting(ask) is not { } feed)
        {
            return null;
        }

        var askedAt = node.Now;
        var viewer = feed.Viewers[ask.Viewer];
        var reservedTrack = feed.Placed.ReservedTrackFor(ask.Track);
        var segment = feed.Placed.Timeline.Tracks[reservedTrack].Segments[ask.Position];
        var showsPace = segment.Strand.Kind == StrandKind.Video || !feed.Placed.HasPicture;
        viewer.Presence = ask.Presence;
        viewer.Pace.NoteRequest(ask.Report, askedAt);
        if (showsPace)
        {
            viewer.Pace.NotePosition(ask.Position, segment.Start, ask.Report.Buffer, askedAt);
        }

        using var delivery = new Delivery(node, feed, reservedTrack, ask.Position);
        viewer.Ask(reservedTrack, segment, askedAt);
        if (showsPace)
        {
            retimer.Follow(viewer, feed.Feed);
        }

        try
        {
            var buffer = await recent.ServeAsync(await FetchAsync(feed, viewer, ask, delivery, cancel), cancel);
            notes.Note(feed, viewer, segment, askedAt);
            return new(buffer, () => viewer.Pace.NoteAnswer(node.Now));
        }
        catch
        {
            viewer.Unask(segment);
            viewer.Pace.NoteAnswer(node.Now);
            delivery.KeepForRetry();
            throw;
        }
        finally
        {
            viewer.EndRequest(segment, node.Now);
        }
    }

    private async Task<HeldChunk> FetchAsync(RunningFeed feed, Viewer viewer, ChunkAsk ask, Delivery delivery, CancellationToken cancel)
    {
        var kind = delivery.Segment.Strand.Kind;
        var hasLadder = kind == StrandKind.Video && feed.Placed.Ladder is not null;
        var track = hasLadder ? grants.TrackFor(feed, viewer, ask, floorIsRead: delivery.IsReleased) : ask.Track;
        var allowance = viewer[kind].Allowance;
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

        if (hasLadder && ask.InParts && viewer.AnswerTo(ask) is { } earlier && earlier != track)
        {
            held = delivery.HoldExactly(earlier);
        }
        else if (hasLadder)
        {
            viewer.RememberAnswer(ask, track);
        }

        await node.Clock.UntilAsync(feed.StartsAt, cancel);
        await Task.WhenAll(opening).WaitAsync(cancel).Ended();
        return held;
    }
}
