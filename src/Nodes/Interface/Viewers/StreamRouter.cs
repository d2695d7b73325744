using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>Finds a viewer's owner wherever the request arrives, and gets a new session when the old one no longer serves.</summary>
internal sealed class StreamRouter(
    NodeContext node,
    FeedTable feeds,
    SessionReads sessionReads,
    Presences presences,
    ClosedStreams closed,
    Forwarding forwarding,
    ManagerLink manager,
    PeerCalls peers,
    PeerHealth health,
    ViewNotes views,
    InterfaceMetrics metrics)
{
    /// <summary>Enough for a viewer whose owner died, who has sought since, and whom another node has moved meanwhile.</summary>
    private const int MaxMoves = 3;

    /// <summary>Longer than an owner holds a first chunk and then tries every copy of it.</summary>
    private static readonly TimeSpan ForwardTimeout = TimeSpan.FromSeconds(20);

    /// <summary>Null when the viewer has no reservation for now, and must be served from spare time.</summary>
    public async ValueTask<FetchedChunk?> TryFetchAsync(SegmentRequest request, ViewerRoute route, CancellationToken cancel)
    {
        var viewer = route.Viewer;
        var owner = feeds.HasSession(viewer) ? node.Name : route.Owner;
        var ask = request.ToAsk(presences.Of(route, request));
        for (var moves = 0; ; moves++)
        {
            var (chunk, arrival) = owner == node.Name
                ? (await sessionReads.TryReadAsync(ask, cancel), Arrival.Moved)
                : await ForwardAsync(owner, request, route, ask, cancel);
            if (chunk is not null || moves == MaxMoves)
            {
                return chunk;
            }

            // Picture and sound jump together. A second admission would replace the first, or be refused beside it.
            if (route.Admission is not { IsCompleted: false })
            {
                route.Admission = ReadmitAsync(request, arrival, owner);
            }

            var result = await route.Admission.WaitAsync(cancel);
            if (result.How == Admitted.Closed)
            {
                closed.Add(viewer);
                throw ClosedStreams.Error;
            }

            if (result.Refusal?.Resource == Resource.Viewer)
            {
                throw ViewerException.Forbidden("Another stream of this viewer has taken this one's place.");
            }

            if (result.Refusal is not null)
            {
                return null;
            }

            owner = result.Owner;
            route.Owner = owner;
        }
    }

    /// <summary>The viewer may have moved to any owner, so all are told.</summary>
    public Task CloseAsync(ulong viewer)
    {
        var request = new ViewerRef { Viewer = viewer };
        manager.NoteClosed(request);
        return Task.WhenAll(node.Map.Members(Role.Interface).Select(owner => peers.CallAsync(
            owner.Name, Timeouts.ManagerCall, (peer, options) => new Owner.OwnerClient(peer).CloseAsync(request, options))));
    }

    private async Task<AdmissionResult> ReadmitAsync(SegmentRequest request, Arrival arrival, string tried)
    {
        var result = await manager.AdmitAsync(ReadmissionOf(request, arrival, tried), CancellationToken.None);
        if (arrival == Arrival.Moved && result is { Refusal: null, How: Admitted.Reserved or Admitted.Cached })
        {
            views.NoteSeek(request.Ticket);
        }

        return result;
    }

    /// <summary>The rate counts only for a viewer whose session has ended. Any other keeps the one that it has.</summary>
    private AdmissionRequest ReadmissionOf(SegmentRequest request, Arrival arrival, string tried)
    {
        var rate = request.DeclaredRate;
        var schedule = StreamSchedule.Resuming(request.Placed, request.Segment, request.Position) with { Rate = rate ?? 1 };
        var session = new ViewerSession(request.Ticket.Viewer, request.Client())
        {
            Site = request.Site,
            Permit = request.Ticket.Permit.ToPermit(),
        };
        return new(session, StreamOutline.Of(schedule), node.Name, arrival, tried)
        {
            SpeedIsUnknown = rate is null,
        };
    }

    /// <returns>The chunk, or else the reason to give the manager.</returns>
    private async Task<(FetchedChunk?, Arrival)> ForwardAsync(
        string owner, SegmentRequest request, ViewerRoute route, ChunkAsk ask, CancellationToken cancel)
    {
        using var givenUp = CancellationTokenSource.CreateLinkedTokenSource(cancel, health.FailureOf(owner));
        var fetch = (ask with { Idle = route.IdleAt(node.Now) }).ToRecord();
        var reply = await peers.CallAsync(owner, ForwardTimeout, (peer, options) => peer.FetchChunkAsync(fetch, options), givenUp.Token);
        if (reply.Value is { } chunk && request.TrackOf(chunk) is not null)
        {
            metrics.ForwardedChunks.Inc();
            if (forwarding.Note(owner, request))
            {
                node.Loop.Start(() => manager.AdmitAsync(ReadmissionOf(request, Arrival.Rerouted, owner), CancellationToken.None));
            }

            return (new(chunk, Sent: () => route.AnsweredAt = node.Now), default);
        }

        // An owner whose bytes arrive damaged is left like one that is dead, so that the viewer keeps a reservation.
        reply.Value?.Dispose();
        cancel.ThrowIfCancellationRequested();
        return reply.Code switch
        {
            StatusCode.NotFound => (null, Arrival.Moved),
            StatusCode.DataLoss => throw ViewerException.Unavailable(reply.Status.Detail),
            _ => (null, Arrival.Stranded),
        };
    }
}
