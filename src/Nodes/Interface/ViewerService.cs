using System.Net;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Sessions;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Interface.Routing;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface;

/// <summary>The answer to a viewer who asks to play: a refusal, or the token of a stream.</summary>
/// <param name="Delay">How long the first chunk is held back.</param>
internal sealed record StreamStart(Refusal? Refusal, string Token = "", TimeSpan Delay = default, Admitted How = default);

/// <summary>
/// All that viewers can ask of an interface node, whatever the protocol. Any thread may call it: each method enters the loop.
/// What cannot be served is a <see cref="ViewerException"/> or a <see cref="PlaybackException"/>.
/// </summary>
internal sealed class ViewerService(
    NodeContext node,
    TimelineCatalog catalog,
    ManagerLink manager,
    StreamRouter router,
    ViewerRoutes routes,
    SpareReads spare,
    TitlesInUse usage,
    InterfaceMetrics metrics)
{
    private readonly RefusalPacer _pacer = new(node.Clock);

    /// <summary>It keeps no state, so it is called off the loop.</summary>
    public Gatekeeper Gate { get; } = new(node.Maps, node.Clock);

    /// <summary>What a new viewer of the object gets.</summary>
    public Task<PlacedTimeline> CurrentTimelineAsync(string name, PlaybackRequest request) =>
        node.Loop.RunAsync(() => catalog.CurrentAsync(name, request).AsTask());

    public Task<PlacedTimeline> TimelineAsync(TimelineKey key) => node.Loop.RunAsync(() => catalog.GetAsync(key).AsTask());

    /// <summary>Asks the manager to admit a new viewer.</summary>
    /// <param name="client">The address that the stream counts against; empty for no limit.</param>
    /// <param name="lag">How far the viewer may fall behind its schedule.</param>
    public Task<StreamStart> StartAsync(
        PlacedTimeline placed, string client, TimeSpan lag, UrlSignature? signature, CancellationToken cancel) =>
        node.Loop.RunAsync(async () =>
        {
            var session = new ViewerSession(node.NewId(), client, lag);
            catalog.Pin(placed);
            var result = await manager.AdmitAsync(new(session, StreamOutline.Of(new(placed)), node.Name), cancel);
            catalog.Unpin(placed);
            if (result.Refusal is not null)
            {
                await _pacer.PaceAsync(client, placed.Key.Name, cancel);
                return new StreamStart(result.Refusal);
            }

            routes.KeepTimeline(routes.Of(session.Viewer, result.Owner), placed);
            var token = Gate.Issue(session.Viewer, result.Owner, placed.Key, placed.Duration + lag + StreamSchedule.Grace, signature);
            return new StreamStart(null, token, result.Delay, result.How);
        });

    /// <summary>A chunk for an admitted viewer. It is never refused for want of capacity: that happens only at the start.</summary>
    /// <param name="plays">False for subtitles, scrubbing and probes, which say nothing of where the viewer is playing.</param>
    public Task<ServedChunk> ReadAsync(SegmentRequest request, bool plays, CancellationToken cancel) => node.Loop.RunAsync(async () =>
    {
        var route = routes.Of(request.Ticket.Viewer, request.Ticket.Owner);
        if (!await route.Requests.TryAcquireAsync(1, cancel))
        {
            throw new ViewerException(HttpStatusCode.TooManyRequests, "This stream has too many requests under way.");
        }

        try
        {
            usage.Note(request.Segment.Title.Id);
            if (plays && await router.TryFetchAsync(request, route, cancel) is { } reserved)
            {
                routes.KeepTimeline(route, request.Placed);
                metrics.CountRequest(ChunkService.Reserved);
                return new ServedChunk(reserved, ChunkService.Reserved, node.Loop, () => route.Requests.Release());
            }

            var service = plays ? ChunkService.Unreserved : ChunkService.Spare;
            metrics.CountRequest(service);
            var (buffer, release) = await spare.ReadAsync(request.Placed, request.Segment, ReadRequest.Types.Purpose.Stream, cancel);
            return new ServedChunk(buffer, service, node.Loop, release + (() => route.Requests.Release()));
        }
        catch
        {
            route.Requests.Release();
            throw;
        }
    });

    /// <summary>A chunk for anyone, from time that nobody has reserved.</summary>
    public Task<ServedChunk> ReadSpareAsync(PlacedTimeline placed, Segment segment, CancellationToken cancel) =>
        node.Loop.RunAsync(async () =>
        {
            usage.Note(segment.Title.Id);
            metrics.CountRequest(ChunkService.Spare);
            var (buffer, release) = await spare.ReadAsync(placed, segment, ReadRequest.Types.Purpose.Spare, cancel);
            return new ServedChunk(buffer, ChunkService.Spare, node.Loop, release);
        });

    /// <summary>Ends a viewer's session, wherever it is.</summary>
    public Task CloseAsync(ulong viewer) => node.Loop.RunAsync(async () =>
    {
        routes.Forget(viewer);
        await router.CloseAsync(viewer);
        return true;
    });
}
