using System.Net;
using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Interface.Sending;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>
/// All that viewers can ask of an interface node, whatever the protocol. Any thread may call it: each method enters the loop.
/// What cannot be served is a <see cref="ViewerException"/> or a <see cref="PlaybackException"/>.
/// </summary>
internal sealed class ViewerService(
    NodeContext node,
    Gatekeeper gate,
    TimelineCatalog catalog,
    StreamStarter starter,
    StreamRouter router,
    BitrateAdvice advice,
    ViewerRoutes routes,
    Presences presences,
    ClosedStreams closed,
    SpareReads spare,
    Outlets outlets,
    TitlesInUse usage,
    PreviewCache previews,
    ViewNotes views,
    InterfaceMetrics metrics)
{
    /// <summary>It keeps no state, so it is called off the loop.</summary>
    public Gatekeeper Gate => gate;

    /// <summary>What a new viewer of the object gets.</summary>
    public Task<PlacedTimeline> TimelineToPlayAsync(string name, PlaybackRequest request) => node.Loop.RunAsync(() =>
    {
        usage.NoteOffered(name);
        return starter.TimelineAsync(name, request).AsTask();
    });

    /// <summary>The object's current version or a clip of it, with nothing to reserve.</summary>
    public Task<PlacedTimeline> SpareTimelineAsync(string name, PlaybackRequest clip) => node.Loop.RunAsync(() =>
    {
        usage.NoteOffered(name);
        return catalog.CurrentAsync(name, clip).AsTask();
    });

    public Task<PlacedTimeline> TimelineAsync(TimelineKey key) => node.Loop.RunAsync(() => catalog.GetAsync(key).AsTask());

    /// <summary>What an admitted viewer plays.</summary>
    public Task<PlacedTimeline> TimelineOfStreamAsync(StreamTicket ticket) => node.Loop.RunAsync(
        () => closed.Contains(ticket.Viewer) ? throw ClosedStreams.Error : catalog.GetAsync(ticket.Timeline.ToKey()).AsTask());

    /// <inheritdoc cref="TimelineCatalog.AwaitSegmentAsync"/>
    public Task<PlacedTimeline> AwaitSegmentAsync(TimelineKey key, int position) =>
        node.Loop.RunAsync(() => catalog.AwaitSegmentAsync(key, position).AsTask());

    /// <summary>Asks the manager to admit a new viewer.</summary>
    public Task<StreamStart> StartAsync(StartRequest request, CancellationToken cancel) =>
        node.Loop.RunAsync(() => starter.StartAsync(request, cancel));

    /// <summary>A chunk for an admitted viewer. It is never refused for want of capacity: that happens only at the start.</summary>
    /// <param name="plays">False for subtitles, scrubbing and probes, which say nothing of where the viewer is playing.</param>
    public Task<ServedChunk> ReadAsync(SegmentRequest request, bool plays, CancellationToken cancel) => node.Loop.RunAsync(async () =>
    {
        CutOff.Check(node.Map, request.Segment);
        var route = routes.Of(request.Ticket.Viewer, request.Ticket.Owner);
        if (!await route.Requests.TryAcquireAsync(1, cancel))
        {
            throw new ViewerException(HttpStatusCode.TooManyRequests, "This stream has too many requests under way.");
        }

        Action release = () => route.Requests.Release();
        try
        {
            if (route.HasExtraRequests)
            {
                release += await spare.ChargeExtraRequestAsync(request.Segment, cancel);
            }

            usage.Note(request.Segment.Title);
            if (plays && await router.TryFetchAsync(request, route, cancel) is { } reserved)
            {
                routes.KeepTimeline(route, request.Placed);
                var served = Serve(request, route, reserved.Buffer, ChunkService.Reserved, release + reserved.Sent);
                served.Lasts = reserved.EndsAt - node.Now;
                return served;
            }

            // A viewer without a reservation has no grant either.
            var track = plays && request.TakesSubstitutes ? request.Placed.ReservedTrackFor(request.Track) : request.Track;
            var (buffer, releaseSpare) =
                await spare.ReadAsync(request.Placed, request.SegmentOf(track), request.Site, ReadRequest.Types.Purpose.Stream, cancel);
            return Serve(request, route, buffer, plays ? ChunkService.Unreserved : ChunkService.Spare, release + releaseSpare);
        }
        catch
        {
            release();
            throw;
        }
    });

    /// <summary>A chunk for anyone, from time that nobody has reserved.</summary>
    public Task<ServedChunk> ReadSpareAsync(
        PlacedTimeline placed, Segment segment, ClientConnection connection, string site, CancellationToken cancel) =>
        node.Loop.RunAsync(async () =>
        {
            CutOff.Check(node.Map, segment);
            usage.Note(segment.Title);
            metrics.CountRequest(ChunkService.Spare);
            var (buffer, release) = await spare.ReadAsync(placed, segment, site, ReadRequest.Types.Purpose.Spare, cancel);
            outlets.Watch(connection, site);
            node.Processor.Count(Work.Of(buffer.Length));
            return new ServedChunk(buffer, ChunkService.Spare, node, release);
        });

    /// <summary>A version's poster and thumbnails, from spare time.</summary>
    public Task<PreviewsRecord> PreviewsAsync(ObjectVersion title) => node.Loop.RunAsync(() => previews.GetAsync(title));

    /// <summary>Notes that a player has said that it is paused.</summary>
    public void NotePaused(StreamTicket ticket) => node.Loop.Post(() => presences.NotePaused(routes.Of(ticket.Viewer, ticket.Owner)));

    public void NoteProgress(StreamTicket ticket, ProgressRecord report) => node.Loop.Post(() => views.NoteProgress(ticket, report));

    /// <summary>Ends a viewer's stream for good, wherever its session is.</summary>
    public Task CloseAsync(ulong viewer) => node.Loop.RunAsync(async () =>
    {
        routes.Forget(viewer);
        await router.CloseAsync(viewer);
        return true;
    });

    private ServedChunk Serve(SegmentRequest request, ViewerRoute route, ChunkBuffer buffer, ChunkService service, Action release)
    {
        var track = request.TrackOf(buffer);
        outlets.Watch(request.Connection, request.Site);
        metrics.CountRequest(service);
        node.Processor.Count(Work.Of(buffer.Length));
        if (service != ChunkService.Spare)
        {
            views.NoteSent(request, track ?? request.Track);
        }

        if (track != request.Track)
        {
            metrics.SubstitutedChunks.Inc();
        }

        return new(buffer, service, node, release)
        {
            SubstituteTrack = track == request.Track ? null : track,
            Advice = request.Placed.Ladder is null ? null : advice.For(route),
        };
    }
}
