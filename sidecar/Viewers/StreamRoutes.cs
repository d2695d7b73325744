using Microsoft.AspNetCore.Http;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Packaging.Playlists;
using Rondo.Protocol;

namespace Rondo.Sidecar.Viewers;

/// <summary>Everything below a stream's token.</summary>
internal sealed class StreamRoutes(
    ViewerService viewers, MapHolder maps, NodeClock clock, MediaResponses responses, TitleExtras extras, InterfaceMetrics metrics)
{
    private const string CacheControl = "private, max-age=3600";

    /// <summary>The players that have been seen to decode a substitute, as their User-Agent names them.</summary>
    private static readonly string[] KnownPlayers = ["Chrome/", "Lavf/", "rondo-load"];

    private readonly AiredDocuments _aired = new(responses);

    public async Task ServeAsync(HttpContext context, string name, string token, string path)
    {
        var ticket = viewers.Gate.Open(token, name);
        var placed = await viewers.TimelineOfStreamAsync(ticket);
        var presentation = PresentationOf(ticket, placed);
        if (presentation.Airing is not null && AiredDocuments.Covers(path))
        {
            await _aired.SendAsync(context, placed.Timeline, path, presentation, () => (ServedDocument)(Find() ?? throw Lacks(path)));
            return;
        }

        var found = Find() ?? (presentation.Airing is null ? await extras.SheetAsync(placed, path) : null);
        if (found is ServedSegment early && !MayServe(early, placed, presentation))
        {
            placed = await AwaitAsync(early, placed, presentation.Airing!);
            presentation = PresentationOf(ticket, placed);
            found = Find() is ServedSegment later && MayServe(later, placed, presentation) ? later : null;
        }

        switch (found)
        {
            case ServedDocument document:
                await responses.DocumentAsync(context, document, CacheControl);
                break;
            case ServedSegment served when !MediaResponses.Unchanged(context, served, CacheControl):
                await SegmentAsync(context, ticket, placed, served, presentation);
                break;
            case null:
                throw Lacks(path);
        }

        Served? Find() => ViewerSite.IsEntry(path)
            ? extras.EntryOf(placed, path, "", presentation)
            : Presenter.Resolve(placed.Timeline, path, presentation);
    }

    public async Task CloseAsync(HttpContext context, string name, string token)
    {
        await viewers.CloseAsync(viewers.Gate.Open(token, name).Viewer);
        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    public Task PauseAsync(HttpContext context, string name, string token)
    {
        viewers.NotePaused(viewers.Gate.Open(token, name));
        context.Response.StatusCode = StatusCodes.Status204NoContent;
        return Task.CompletedTask;
    }

    /// <summary>It is taken after a close too, since a page that is closing sends both at once.</summary>
    public async Task ProgressAsync(HttpContext context, string name, string token)
    {
        var ticket = viewers.Gate.Open(token, name);
        var placed = await viewers.TimelineAsync(ticket.Timeline.ToKey());
        viewers.NoteProgress(ticket, (await PlayerProgress.ReadAsync(context)).ToRecord(placed));
        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    private static ViewerException Lacks(string path) => ViewerException.NotFound($"The stream has no {path}.");

    private static Segment AsAired(ServedSegment served, PlacedTimeline placed)
    {
        var segment = served.Track.Segments[served.Position];
        return segment with { Start = segment.Start + served.Origin - placed.Timeline.Origin };
    }

    private static bool MayServe(ServedSegment served, PlacedTimeline placed, Presentation presentation) =>
        presentation.Airing?.MayServe(AsAired(served, placed)) != false;

    /// <summary>Where a live floor was late, it holds the feed's own chunk. That is a substitute, which some cannot follow.</summary>
    private static bool StandsInForFloor(ServedSegment served) => served.Track.Segments[served.Position] is var segment
        && segment is { Strand: { Kind: StrandKind.Video, Id: > 0 }, Title: { IsUnfinished: true, Strands: [var own, ..] } }
        && segment.Index < own.Count && own.ChunkAt(segment.Index).Checksum == segment.Chunk.Checksum;

    /// <summary>Every browser on iOS plays through Apple's decoder, and none of them names Chrome in this way.</summary>
    private static bool FollowsSubstitutes(string userAgent) =>
        Array.Exists(KnownPlayers, name => userAgent.Contains(name, StringComparison.Ordinal));

    /// <summary>
    /// CMSD (CTA-5006) counts in kilobits. The bitrate is rounded up, so that the rendition that is meant lies within it. Players trust
    /// the throughput, so it is given only for a viewer's own connection, and is never more than that would carry.
    /// </summary>
    private static string Cmsd(Advice advice, TcpInfo? own)
    {
        var limit = advice.Throughput > 0 ? advice.Throughput : double.PositiveInfinity;
        var throughput = own?.ReadThroughput() is { } possible ? $";etp={(long)Math.Min(possible, limit) / 1000}" : "";
        return $"\"rondo\";mb={(advice.MaxBitrate + 999) / 1000}{throughput}";
    }

    private Presentation PresentationOf(StreamTicket ticket, PlacedTimeline placed)
    {
        var now = clock.UtcNow;
        var began = DateTimeOffset.FromUnixTimeMilliseconds(ticket.AiredUnixMs);
        var plain = viewers.Gate.PresentationOf(placed.Key.Name, ticket.Timeline.ContentVersion, ticket.Encrypted);
        return Airings.Require(maps.Map, placed, now, mayAir: ticket.AiredUnixMs != 0, began) is { } airing
            ? plain with { Airing = airing, Now = now }
            : plain;
    }

    /// <summary>Waits a moment for a segment that is about to be aired. Another node may have listed it first.</summary>
    private async Task<PlacedTimeline> AwaitAsync(ServedSegment served, PlacedTimeline placed, Airing airing)
    {
        if (placed.Growth is not null)
        {
            return await viewers.AwaitSegmentAsync(placed.Key, served.Position);
        }

        var wait = AsAired(served, placed).End - airing.Edge + Airing.Step;
        await Task.Delay(wait < Timeouts.NextStep ? wait : TimeSpan.Zero);
        return placed;
    }

    private async Task SegmentAsync(
        HttpContext context, StreamTicket ticket, PlacedTimeline placed, ServedSegment served, Presentation presentation)
    {
        var track = placed.Timeline.Tracks.Index().First(item => ReferenceEquals(item.Item, served.Track)).Index;
        var cmcd = Cmcd.Of(context.Request);
        var request = new SegmentRequest(ticket, placed, track, served.Position, context.ClientLater(maps.Spec.Playback))
        {
            Connection = ClientConnections.Of(context),
            Site = context.Site(maps.Spec),
            Report = cmcd.Report,
            TakesSubstitutes = FollowsSubstitutes(context.Request.Headers.UserAgent.ToString()),
            InParts = context.Request.Headers.Range.Count > 0,
        };
        if (!request.TakesSubstitutes && StandsInForFloor(served))
        {
            throw ViewerException.NotFound("The floor has no chunk for this time. The other rendition has.");
        }

        var plays = served.Track.Kind != StrandKind.Text && !served.KeyframeOnly && HttpMethods.IsGet(context.Request.Method);
        if (plays && cmcd.Stalled)
        {
            metrics.ReportedStalls.Inc();
        }

        using var chunk = await viewers.ReadAsync(request, plays, context.RequestAborted);
        if (chunk.SubstituteTrack is { } lower)
        {
            served = served with { Track = placed.Timeline.Tracks[lower] };
            MediaResponses.MarkSubstitute(context, served);
        }

        if (chunk.Advice is { } advice)
        {
            var own = request.Connection.HidesViewer ? null : context.Features.Get<TcpInfo>();
            context.Response.Headers["CMSD-Dynamic"] = Cmsd(advice, own);
        }

        var answer = responses.To(context, chunk.Buffer);
        await chunk.SendAsync(served with { MayBeMixed = placed.Ladder is not null }, presentation, answer);
    }
}
