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
    ViewerService viewers, MapHolder maps, MediaResponses responses, TitleExtras extras, InterfaceMetrics metrics)
{
    private const string CacheControl = "private, max-age=3600";

    /// <summary>The players that have been seen to decode a substitute, as their User-Agent names them.</summary>
    private static readonly string[] KnownPlayers = ["Chrome/", "Lavf/", "rondo-load"];

    public async Task ServeAsync(HttpContext context, string name, string token, string path)
    {
        var ticket = viewers.Gate.Open(token, name);
        var placed = await viewers.TimelineOfStreamAsync(ticket);
        var presentation = viewers.Gate.PresentationOf(name, ticket.Timeline.ContentVersion, ticket.Encrypted);
        var timeline = placed.Timeline;
        var found = ViewerSite.IsEntry(path)
            ? Presenter.Entry(
                timeline, path, "", presentation with { Thumbnails = extras.ThumbnailsOf(placed) }, ObjectSpecs.WithTracks(maps.Map, name))
            : Presenter.Resolve(timeline, path, presentation) ?? await extras.SheetAsync(placed, path);
        switch (found)
        {
            case ServedDocument document:
                await responses.DocumentAsync(context, document, CacheControl);
                break;
            case ServedSegment served when !MediaResponses.Unchanged(context, served, CacheControl):
                await SegmentAsync(context, ticket, placed, served, presentation);
                break;
            case null:
                throw ViewerException.NotFound($"The stream has no {path}.");
        }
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

        await chunk.SendAsync(served with { MayBeMixed = placed.Ladder is not null }, presentation, responses.To(context));
    }
}
