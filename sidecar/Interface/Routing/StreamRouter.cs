using Grpc.Core;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Feeds;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Routing;

/// <summary>An admitted viewer's request for one segment.</summary>
/// <param name="FirstOwner">The owner that the stream's token names.</param>
internal readonly record struct SegmentRequest(ulong Viewer, string FirstOwner, PlacedTimeline Placed, int Track, int Position)
{
    public Segment Segment => Placed.Timeline.Tracks[Track].Segments[Position];
}

/// <summary>Finds a viewer's owner wherever the request arrives, and gets a new session when the old one no longer serves.</summary>
internal sealed class StreamRouter(NodeOptions options, MapHolder maps, FeedTable feeds,
    SessionReads reported, ManagerLink manager, Peers peers, PeerHealth health, NodeClock clock)
{
    /// <summary>Enough for a viewer whose owner died, who has sought since, and whom another node has moved meanwhile.</summary>
    private const int MaxMoves = 3;
    private const int MaxRemembered = 100_000;

    private readonly BudgetCache<ulong, string> _movedTo = new();

    /// <summary>Null when the viewer has no reservation for now, and must be served from spare time.</summary>
    /// <param name="client">Names the viewer's address; asked only when admission is needed.</param>
    public async ValueTask<ChunkBuffer?> TryFetchAsync(SegmentRequest request, Func<string> client, CancellationToken cancel)
    {
        var owner = feeds.Sessions(request.Viewer) ? options.Name : LastKnownOwner(request.Viewer) ?? request.FirstOwner;
        for (var moves = 0; ; moves++)
        {
            var (buffer, arrival) = owner == options.Name
                ? (await reported.TryAsync(request.Viewer, request.Track, request.Position, cancel), Arrival.Moved)
                : await ForwardAsync(owner, request, cancel);
            if (buffer is not null || moves == MaxMoves)
            {
                return buffer;
            }

            var schedule = StreamSchedule.Resuming(request.Placed, request.Segment, request.Position);
            var result = await manager.AdmitAsync(new(new(request.Viewer, client()), schedule, options.Name, arrival, owner), cancel);
            if (result.Refusal is not null)
            {
                return null;
            }

            owner = result.Owner;
            lock (_movedTo)
            {
                _movedTo.Set(request.Viewer, owner, 1, MaxRemembered);
            }
        }
    }

    /// <summary>The viewer may have moved to any owner, so all are told.</summary>
    public Task CloseAsync(ulong viewer) => Task.WhenAll(maps.Map.Members(Role.Interface).Select(owner =>
        Peers.TryAsync(
            () => peers.Owner(owner.Name).UnseatAsync(new() { Viewer = viewer }, deadline: clock.After(TimeSpan.FromSeconds(2))))));

    private string? LastKnownOwner(ulong viewer)
    {
        lock (_movedTo)
        {
            return _movedTo.TryUse(viewer, out var owner) ? owner : null;
        }
    }

    private async Task<(ChunkBuffer?, Arrival)> ForwardAsync(string owner, SegmentRequest request, CancellationToken cancel)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, health.FailureOf(owner));
        try
        {
            var fetch = new FetchRequest { Viewer = request.Viewer, Track = request.Track, Position = request.Position };
            return (await peers.To(owner).FetchChunkAsync(fetch, either.Token), default);
        }
        catch (RpcException error)
        {
            cancel.ThrowIfCancellationRequested();
            return error.StatusCode switch
            {
                StatusCode.NotFound => (null, Arrival.Moved),
                StatusCode.DataLoss => throw ViewerException.Unavailable(error.Status.Detail),
                _ => (null, Arrival.Stranded),
            };
        }
    }
}
