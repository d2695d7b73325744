using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Rondo.Core.Titles;
using Rondo.Media.Playlists;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Access;
using Rondo.Sidecar.Interface.Routing;
using Rondo.Sidecar.Playback;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Sidecar.Interface.Http;

/// <summary>
/// Everything below a stream's token. Nothing here is refused for want of capacity: that happens only at the start.
/// </summary>
internal sealed class StreamRoutes(
    MapHolder maps,
    TimelineCatalog catalog,
    Gatekeeper gate,
    StreamRouter router,
    SpareReads spare,
    TitlesInUse usage,
    MediaResponses responses,
    InterfaceMetrics metrics) : IDisposable
{
    private const string CacheControl = "private, max-age=3600";

    // More than any player uses, and it bounds the memory that one token can hold.
    private readonly PartitionedRateLimiter<ulong> _requests = PartitionedRateLimiter.Create<ulong, ulong>(viewer =>
        RateLimitPartition.GetConcurrencyLimiter(viewer, _ => new() { PermitLimit = 8, QueueLimit = 64 }));

    public async Task ServeAsync(HttpContext context, string name, string token, string path)
    {
        var ticket = gate.Open(token, name);
        var placed = await catalog.GetAsync(TimelineKey.From(ticket.Timeline));
        var presentation = gate.PresentationOf(name, ticket.Timeline.ContentVersion, ticket.Encrypted);
        var timeline = placed.Timeline;
        var found = ViewerSite.IsEntry(path)
            ? Presenter.Entry(timeline, path, "", presentation)
            : Presenter.Resolve(timeline, path, presentation);
        switch (found)
        {
            case ServedDocument document:
                await responses.DocumentAsync(context, document, CacheControl);
                break;
            case ServedSegment served when !MediaResponses.Unchanged(context, served, CacheControl):
                var track = timeline.Tracks.Index().First(item => ReferenceEquals(item.Item, served.Track)).Index;
                await SegmentAsync(context, new(ticket.Viewer, ticket.Owner, placed, track, served.Position), served, presentation);
                break;
            case null:
                throw ViewerException.NotFound($"The stream has no {path}.");
        }
    }

    public async Task CloseAsync(HttpContext context, string name, string token)
    {
        await router.CloseAsync(gate.Open(token, name).Viewer);
        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    public void Dispose() => _requests.Dispose();

    private async Task SegmentAsync(HttpContext context, SegmentRequest request, ServedSegment served, Presentation presentation)
    {
        using var turn = await _requests.AcquireAsync(request.Viewer, 1, context.RequestAborted);
        if (!turn.IsAcquired)
        {
            throw new ViewerException(StatusCodes.Status429TooManyRequests, "This stream has too many requests under way.");
        }

        usage.Note(request.Segment.Title.Id);

        // Subtitles, scrubbing and HEAD say nothing of where the viewer is playing.
        var plays = served.Track.Kind != StrandKind.Text && !served.KeyframeOnly && HttpMethods.IsGet(context.Request.Method);
        var buffer = plays
            ? await router.TryFetchAsync(request, () => context.Client(maps.Spec.Playback), context.RequestAborted)
            : null;
        (buffer is not null ? metrics.ReservedChunks : plays ? metrics.UnreservedChunks : metrics.SpareChunks).Inc();
        buffer ??= await spare.ReadAsync(context, request.Placed, request.Segment, Purpose.Stream);
        await responses.SegmentAsync(context, served, buffer, presentation);
    }
}
