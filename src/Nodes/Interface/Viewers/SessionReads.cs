using Rondo.Core;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Interface.Sending;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Viewers;

/// <param name="Buffer">It may be the chunk of a lower rendition. Whoever gets it owns it.</param>
/// <param name="Sent">To be called, on the loop, once it has been sent or will not be.</param>
internal readonly record struct FetchedChunk(ChunkBuffer Buffer, Action Sent)
{
    /// <summary>For a player that is being steered, the time before which the chunk should not have ended.</summary>
    public TimeSpan EndsAt { get; init; }
}

/// <summary>Reads a chunk for a viewer whose session this node owns.</summary>
internal sealed class SessionReads(
    NodeContext node, FeedTable feeds, QualityGrants grants, Retimer retimer, RecentChunks recent, Outlets outlets, DeliveryNotes notes)
{
    /// <summary>A chunk is given this share of its playing time for its way to the viewer.</summary>
    private const double SendingShare = 0.7;

    /// <returns>Null when the viewer has no session here, or has jumped.</returns>
    public async ValueTask<FetchedChunk?> TryReadAsync(ChunkAsk ask, CancellationToken cancel, bool isForwarded = false)
    {
        await feeds.CatchUpAsync(ask);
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
        viewer.Pace.NoteRequest(ask.Report, askedAt, ask.Idle);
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
            var held = await FetchAsync(feed, viewer, ask, delivery, cancel);
            await held.Loaded.WaitAsync(cancel);

            // The read may be that of another viewer, in whose timeline the chunk has another time.
            var chunk = held.Read.Segment with { Start = segment.Start };
            var isHigher = chunk.Id != segment.Id;
            var plays = chunk.Duration / viewer.Pace.Rate;
            var patience = ask.TakesSubstitutes ? Turns.LongestWait : Steering.SilenceFor(plays);
            var endsAt = askedAt + Steer(viewer, ask, chunk, plays, askedAt);

            // Another node would pass the chunk on at once, so it is held here for as long as the player allows.
            await node.Clock.UntilAsync(isForwarded ? TimeSpan.Min(endsAt, askedAt + patience) : askedAt, cancel);
            await WaitToSendAsync(feed, viewer, chunk, isHigher, askedAt + patience, cancel);
            var cameSlowly = TimeSpan.Max(endsAt, node.Now) - askedAt >= Steering.SilenceFor(plays);
            viewer.Quality.Overdrawn += cameSlowly && !ask.TakesSubstitutes && isHigher ? 1 : 0;
            var buffer = await recent.ServeAsync(held, cancel);
            notes.Note(feed, viewer, segment, askedAt);
            return new(buffer, () => viewer.Pace.NoteAnswer(node.Now)) { EndsAt = endsAt };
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

    /// <summary>A player that goes on asking for more than it is granted may stall, but it makes no other do so.</summary>
    private TimeSpan TurnOf(RunningFeed feed, Viewer viewer, Segment segment, bool isHigher)
    {
        var now = node.Now;
        var dryAt = viewer.Pace.DryAt(segment.Start, now);
        if (isHigher && viewer.Quality.Overdrawn > Steering.ChunksToFollow)
        {
            return now + Turns.TargetBuffer;
        }

        return isHigher ? Turns.ForQuality(dryAt, now) : Turns.ForFloor(dryAt, now, feed.Placed.Ladder is not null);
    }

    /// <returns>How long the chunk should take, so that a player which takes no substitute asks for what it may have.</returns>
    private TimeSpan Steer(Viewer viewer, ChunkAsk ask, Segment chunk, TimeSpan plays, TimeSpan askedAt)
    {
        if (ask.TakesSubstitutes || chunk.Strand.Kind != StrandKind.Video || grants.AdviceFor(ask.Viewer) is not { Throughput: > 0 } advice)
        {
            return TimeSpan.Zero;
        }

        return Steering.TimeFor(chunk.Chunk.Length, advice.Throughput, plays, viewer.Pace.DryAt(chunk.Start, askedAt) - askedAt);
    }

    /// <summary>The owner waits for the links toward the viewer, whichever node then sends the chunk.</summary>
    private ValueTask WaitToSendAsync(
        RunningFeed feed, Viewer viewer, Segment chunk, bool isHigher, TimeSpan overdueAt, CancellationToken cancel)
    {
        var site = viewer.Session.Site;
        if (isHigher && viewer.Quality.Overdrawn > Steering.ChunksToFollow)
        {
            return outlets.WaitForTurnAsync(site, new(chunk.Chunk.Length, Turns.ForSpare(node.Now)), cancel);
        }

        // One who has yet to start loses little by a wait, and a rush of them on credit would slow every chunk that is under way.
        if (viewer.StartingSince is { } since)
        {
            Send first = new(chunk.Chunk.Length, since + Turns.LowBuffer) { OverdueAt = overdueAt, Latest = overdueAt };
            return outlets.WaitForTurnAsync(site, first, cancel);
        }

        // A link keeps no deadlines apart from the turns.
        var dryAt = viewer.Pace.DryAt(chunk.Start, node.Now);
        var turn = TimeSpan.Min(TurnOf(feed, viewer, chunk, isHigher), dryAt);
        if (viewer.Pace.UndeclaredRate > feed.Feed.Schedule.Rate)
        {
            // A speed that found no room, or that a crowded link has feigned, must not take the turns of others.
            dryAt = TimeSpan.Max(dryAt, feed.NeededAt(viewer, chunk));
            turn = TimeSpan.Max(turn, dryAt);
        }

        // A crowded link gives a fast player no more than any other, so it needs that much more in hand.
        var latest = dryAt - (viewer.Pace.Rate * TimeSpan.Min(SendingShare * chunk.Duration, Turns.LongestWait));

        // A player that gives its request up starts again at the back.
        latest = TimeSpan.Min(latest, overdueAt + Turns.LongestWait);
        return outlets.WaitForTurnAsync(site, new(chunk.Chunk.Length, turn) { OverdueAt = overdueAt, Latest = latest }, cancel);
    }

    /// <summary>With little in hand, a larger chunk may not get over a busy link in time.</summary>
    private bool IsTight(Viewer viewer, Segment segment) =>
        viewer.Pace.DryAt(segment.Start, node.Now) < node.Now + Turns.LowBuffer && outlets.IsBusy(viewer.Session.Site);

    private async Task<HeldChunk> FetchAsync(RunningFeed feed, Viewer viewer, ChunkAsk ask, Delivery delivery, CancellationToken cancel)
    {
        var kind = delivery.Segment.Strand.Kind;
        var hasLadder = kind == StrandKind.Video && feed.Placed.Ladder is not null;
        var track = hasLadder ? grants.TrackFor(feed, viewer, ask, floorIsRead: delivery.IsReleased) : ask.Track;

        track = hasLadder && IsTight(viewer, delivery.Segment) ? delivery.ReservedTrack : track;
        track = ask.TakesSubstitutes ? track : ask.Track;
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
            (track, held) = isReserved || !ask.TakesSubstitutes
                ? (track, delivery.HoldExactly(track, TurnOf(feed, viewer, delivery.Segment, isHigher: true)))
                : await delivery.TryHigherAsync(track, feed.NeededAt(viewer, delivery.Segment), cancel);
        }

        if (hasLadder && ask.InParts && viewer.AnswerTo(ask) is { } earlier && earlier != track)
        {
            held = delivery.HoldExactly(earlier, node.Now);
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
