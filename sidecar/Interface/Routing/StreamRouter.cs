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
/// <param name="FirstHome">The home that the stream's token names.</param>
internal readonly record struct SegmentRequest(ulong Viewer, string FirstHome, Showing Showing, int Track, int Position)
{
    public Segment Segment => Showing.Programme.Tracks[Track].Segments[Position];
}

/// <summary>Finds a viewer's home wherever the request arrives, and gets a new seat when the old one no longer serves.</summary>
internal sealed class StreamRouter(NodeOptions options, MapHolder maps, FeedTable feeds,
    SeatedReads seated, ManagerLink manager, Peers peers, PeerHealth health, NodeClock clock)
{
    /// <summary>Enough for a viewer whose home died, who has sought since, and whom another node has moved meanwhile.</summary>
    private const int MostMoves = 3;
    private const int MostRemembered = 100_000;

    private readonly BudgetCache<ulong, string> _movedTo = new();

    /// <summary>Null when the viewer has no reservation for now, and must be served from spare time.</summary>
    /// <param name="client">Names the viewer's address; asked only when admission is needed.</param>
    public async ValueTask<ChunkBuffer?> TryFetchAsync(SegmentRequest request, Func<string> client, CancellationToken cancel)
    {
        var home = feeds.Seats(request.Viewer) ? options.Name : LastKnownHome(request.Viewer) ?? request.FirstHome;
        for (var moves = 0; ; moves++)
        {
            var (buffer, arrival) = home == options.Name
                ? (await seated.TryAsync(request.Viewer, request.Track, request.Position, cancel), Arrival.Moved)
                : await ForwardAsync(home, request, cancel);
            if (buffer is not null || moves == MostMoves)
            {
                return buffer;
            }

            var schedule = StreamSchedule.Resuming(request.Showing, request.Segment, request.Position);
            var result = await manager.AdmitAsync(new(new(request.Viewer, client()), schedule, options.Name, arrival, home), cancel);
            if (result.Refusal is not null)
            {
                return null;
            }

            home = result.Home;
            lock (_movedTo)
            {
                _movedTo.Set(request.Viewer, home, 1, MostRemembered);
            }
        }
    }

    /// <summary>The viewer may have moved to any home, so all are told.</summary>
    public Task CloseAsync(ulong viewer) => Task.WhenAll(maps.Map.Members(Role.Interface).Select(home =>
        Peers.TryAsync(
            () => peers.Home(home.Name).UnseatAsync(new() { Viewer = viewer }, deadline: clock.After(TimeSpan.FromSeconds(2))))));

    private string? LastKnownHome(ulong viewer)
    {
        lock (_movedTo)
        {
            return _movedTo.TryUse(viewer, out var home) ? home : null;
        }
    }

    private async Task<(ChunkBuffer?, Arrival)> ForwardAsync(string home, SegmentRequest request, CancellationToken cancel)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, health.FailureOf(home));
        try
        {
            var fetch = new FetchRequest { Viewer = request.Viewer, Track = request.Track, Position = request.Position };
            return (await peers.To(home).FetchChunkAsync(fetch, either.Token), default);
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
