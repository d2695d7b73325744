using Grpc.Core;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Interface.Routing;

/// <summary>An admitted viewer's request for one segment.</summary>
/// <param name="Client">Names the viewer's address. It is called only when the viewer must be admitted again.</param>
internal sealed record SegmentRequest(StreamTicket Ticket, PlacedTimeline Placed, int Track, int Position, Func<string> Client)
{
    public Segment Segment => Placed.Timeline.Tracks[Track].Segments[Position];
}

/// <summary>Finds a viewer's owner wherever the request arrives, and gets a new session when the old one no longer serves.</summary>
internal sealed class StreamRouter(
    NodeContext node, FeedTable feeds, SessionReads sessionReads, ManagerLink manager, PeerCalls peers, PeerHealth health)
{
    /// <summary>Enough for a viewer whose owner died, who has sought since, and whom another node has moved meanwhile.</summary>
    private const int MaxMoves = 3;

    /// <summary>Longer than an owner holds a first chunk and then tries every copy of it.</summary>
    private static readonly TimeSpan ForwardTimeout = TimeSpan.FromSeconds(20);

    /// <summary>Null when the viewer has no reservation for now, and must be served from spare time.</summary>
    public async ValueTask<ChunkBuffer?> TryFetchAsync(SegmentRequest request, ViewerRoute route, CancellationToken cancel)
    {
        var viewer = route.Viewer;
        var owner = feeds.HasSession(viewer) ? node.Name : route.Owner;
        for (var moves = 0; ; moves++)
        {
            var (buffer, arrival) = owner == node.Name
                ? (await sessionReads.TryReadAsync(viewer, request.Track, request.Position, cancel), Arrival.Moved)
                : await ForwardAsync(owner, request, cancel);
            if (buffer is not null || moves == MaxMoves)
            {
                return buffer;
            }

            // Picture and sound jump together. A second admission would replace the first, or be refused beside it.
            if (route.Admission is not { IsCompleted: false })
            {
                var stream = StreamOutline.Of(StreamSchedule.Resuming(request.Placed, request.Segment, request.Position));
                var admission = new AdmissionRequest(new(viewer, request.Client()), stream, node.Name, arrival, owner);
                route.Admission = manager.AdmitAsync(admission, CancellationToken.None);
            }

            var result = await route.Admission.WaitAsync(cancel);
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
        var request = new EndSessionRequest { Viewer = viewer };
        return Task.WhenAll(node.Map.Members(Role.Interface).Select(owner => peers.CallAsync(
            owner.Name, Timeouts.ManagerCall, (peer, options) => new StreamHome.StreamHomeClient(peer).UnseatAsync(request, options))));
    }

    /// <returns>The chunk, or else the reason to give the manager.</returns>
    private async Task<(ChunkBuffer?, Arrival)> ForwardAsync(string owner, SegmentRequest request, CancellationToken cancel)
    {
        using var givenUp = CancellationTokenSource.CreateLinkedTokenSource(cancel, health.FailureOf(owner));
        var fetch = new FetchRequest { Viewer = request.Ticket.Viewer, Track = request.Track, Position = request.Position };
        var reply = await peers.CallAsync(owner, ForwardTimeout, (peer, options) => peer.FetchChunkAsync(fetch, options), givenUp.Token);
        if (reply.Value?.Checksum == request.Segment.Chunk.Checksum)
        {
            return (reply.Value, default);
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
