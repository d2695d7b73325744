using System.Globalization;
using Microsoft.AspNetCore.Http;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Media.Playlists;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Access;
using Rondo.Sidecar.Interface.Routing;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Http;

/// <summary>The ways to start a stream: a player's request for the top playlist, and open and prepare.</summary>
internal sealed class PlayRoutes(
    NodeOptions options,
    MapHolder maps,
    TimelineCatalog catalog,
    Gatekeeper gate,
    ManagerLink manager,
    RefusalPacer pacer,
    MediaResponses responses)
{
    private const int MaxLagSeconds = 60;

    public async Task StartAsync(HttpContext context, string name, string file)
    {
        var (placed, signature) = await ResolveAsync(context, name);
        var presentation = gate.PresentationOf(name, TimelineKey.Of(placed).ContentVersion, gate.Encrypting);

        // Neither a probe nor a request for DASH that encryption will refuse may use up a reservation.
        if (HttpMethods.IsHead(context.Request.Method) || (presentation.Encrypted && file == Presenter.DashEntry))
        {
            context.Response.ContentType = Presenter.Entry(placed.Timeline, file, "", presentation).ContentType;
            context.Response.Headers.CacheControl = "no-store";
        }
        else if (await AdmitAsync(context, placed, signature, TimeSpan.Zero) is var (token, _))
        {
            await responses.DocumentAsync(context, Presenter.Entry(placed.Timeline, file, $"s/{token}/", presentation), "no-store");
        }
    }

    public async Task OpenAsync(HttpContext context, string name)
    {
        var (placed, _) = await ResolveAsync(context, name);
        await Answers.JsonAsync(context, new
        {
            DurationSeconds = placed.Duration.TotalSeconds,
            placed.Timeline.Speed,
            StartDelaySeconds = (AdmissionRules.AbsoluteMaxDelay + StreamSchedule.Opening).TotalSeconds,
            BufferBytes = placed.PlayerBufferBytes,
            Tracks = placed.Timeline.Tracks.Select(
                track => new { track.Name, track.Kind, track.Segments[0].Strand.Codec, track.Segments[0].Strand.Language }),
        });
    }

    public async Task PrepareAsync(HttpContext context, string name)
    {
        var (placed, signature) = await ResolveAsync(context, name);
        if (await AdmitAsync(context, placed, signature, LagIn(context.Request)) is var (token, delay))
        {
            await Answers.JsonAsync(context, new
            {
                Hls = $"s/{token}/master.m3u8",
                Dash = gate.Encrypting ? null : $"s/{token}/manifest.mpd",
                Close = $"s/{token}/close",
                DurationSeconds = placed.Duration.TotalSeconds,
                StartSeconds = placed.Timeline.From.TotalSeconds,
                placed.Timeline.Speed,
                StartDelaySeconds = (delay + StreamSchedule.Opening).TotalSeconds,
                BufferBytes = placed.PlayerBufferBytes,
            });
        }
    }

    private static TimeSpan LagIn(HttpRequest request) =>
        (string?)request.Query["lag"] is not { } text ? TimeSpan.Zero
        : double.TryParse(text, CultureInfo.InvariantCulture, out var seconds) && seconds is >= 0 and <= MaxLagSeconds
            ? TimeSpan.FromSeconds(seconds)
        : throw ViewerException.BadRequest($"lag must be a number of seconds from 0 to {MaxLagSeconds}.");

    private async Task<(PlacedTimeline, UrlSignature?)> ResolveAsync(HttpContext context, string name)
    {
        var query = context.Request.Query;
        var signature = gate.Check(query[UrlSignature.Parameter], name);
        var placed = await catalog.CurrentAsync(
            name, PlaybackRequest.Parse(query["start"], query["end"], query["speed"], query["maxBitrate"]));
        context.Response.Headers["Rondo-Speed"] = placed.Timeline.Speed.ToString(CultureInfo.InvariantCulture);
        return (placed, signature);
    }

    /// <summary>Null when the viewer has been sent a refusal.</summary>
    private async Task<(string Token, TimeSpan Delay)?> AdmitAsync(
        HttpContext context, PlacedTimeline placed, UrlSignature? signature, TimeSpan lag)
    {
        var session = new ViewerSession(RandomIds.Next(), context.Client(maps.Spec.Playback), lag);
        var key = TimelineKey.Of(placed);
        var result = await manager.AdmitAsync(new(session, new(placed), options.Name), context.RequestAborted);
        if (result.Refusal is { } refusal)
        {
            await pacer.PaceAsync(session.Client, key.Name, context.RequestAborted);
            await Answers.RefusalAsync(context, refusal);
            return null;
        }

        return (gate.Issue(session.Viewer, result.Owner, key, placed.Duration + lag + StreamSchedule.Grace, signature), result.Delay);
    }
}
