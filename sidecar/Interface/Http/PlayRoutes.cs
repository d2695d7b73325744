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
    ShowingCatalog catalog,
    Gatekeeper gate,
    ManagerLink manager,
    RefusalPacer pacer,
    MediaResponses responses)
{
    private const int LongestLagSeconds = 60;

    public async Task StartAsync(HttpContext context, string name, string file)
    {
        var (showing, signature) = await ResolveAsync(context, name);
        var presentation = gate.PresentationOf(name, ShowingKey.Of(showing).Edition, gate.Encrypting);

        // Neither a probe nor a request for DASH that encryption will refuse may use up a reservation.
        if (HttpMethods.IsHead(context.Request.Method) || (presentation.Encrypted && file == Presenter.DashEntry))
        {
            context.Response.ContentType = Presenter.Entry(showing.Programme, file, "", presentation).ContentType;
            context.Response.Headers.CacheControl = "no-store";
        }
        else if (await AdmitAsync(context, showing, signature, TimeSpan.Zero) is var (token, _))
        {
            await responses.DocumentAsync(context, Presenter.Entry(showing.Programme, file, $"s/{token}/", presentation), "no-store");
        }
    }

    public async Task OpenAsync(HttpContext context, string name)
    {
        var (showing, _) = await ResolveAsync(context, name);
        await Answers.JsonAsync(context, new
        {
            DurationSeconds = showing.Duration.TotalSeconds,
            showing.Programme.Speed,
            StartDelaySeconds = (AdmissionRules.LongestDelayOfAll + StreamSchedule.Opening).TotalSeconds,
            BufferBytes = showing.PlayerBufferBytes,
            Tracks = showing.Programme.Tracks.Select(
                track => new { track.Name, track.Kind, track.Segments[0].Strand.Codec, track.Segments[0].Strand.Language }),
        });
    }

    public async Task PrepareAsync(HttpContext context, string name)
    {
        var (showing, signature) = await ResolveAsync(context, name);
        if (await AdmitAsync(context, showing, signature, LagIn(context.Request)) is var (token, delay))
        {
            await Answers.JsonAsync(context, new
            {
                Hls = $"s/{token}/master.m3u8",
                Dash = gate.Encrypting ? null : $"s/{token}/manifest.mpd",
                Close = $"s/{token}/close",
                DurationSeconds = showing.Duration.TotalSeconds,
                StartSeconds = showing.Programme.From.TotalSeconds,
                showing.Programme.Speed,
                StartDelaySeconds = (delay + StreamSchedule.Opening).TotalSeconds,
                BufferBytes = showing.PlayerBufferBytes,
            });
        }
    }

    private static TimeSpan LagIn(HttpRequest request) =>
        (string?)request.Query["lag"] is not { } text ? TimeSpan.Zero
        : double.TryParse(text, CultureInfo.InvariantCulture, out var seconds) && seconds is >= 0 and <= LongestLagSeconds
            ? TimeSpan.FromSeconds(seconds)
        : throw ViewerException.BadRequest($"lag must be a number of seconds from 0 to {LongestLagSeconds}.");

    private async Task<(Showing, UrlSignature?)> ResolveAsync(HttpContext context, string name)
    {
        var query = context.Request.Query;
        var signature = gate.Check(query[UrlSignature.Parameter], name);
        var showing = await catalog.CurrentAsync(
            name, PlaybackRequest.Parse(query["start"], query["end"], query["speed"], query["maxBitrate"]));
        context.Response.Headers["Rondo-Speed"] = showing.Programme.Speed.ToString(CultureInfo.InvariantCulture);
        return (showing, signature);
    }

    /// <summary>Null when the viewer has been sent a refusal.</summary>
    private async Task<(string Token, TimeSpan Delay)?> AdmitAsync(
        HttpContext context, Showing showing, UrlSignature? signature, TimeSpan lag)
    {
        var (seat, key) = (new Seat(RandomIds.Next(), context.Client(maps.Spec.Playback), lag), ShowingKey.Of(showing));
        var result = await manager.AdmitAsync(new(seat, new(showing), options.Name), context.RequestAborted);
        if (result.Refusal is { } refusal)
        {
            await pacer.PaceAsync(seat.Client, key.Name, context.RequestAborted);
            await Answers.RefusalAsync(context, refusal);
            return null;
        }

        return (gate.Issue(seat.Viewer, result.Home, key, showing.Duration + lag + StreamSchedule.Grace, signature), result.Delay);
    }
}
