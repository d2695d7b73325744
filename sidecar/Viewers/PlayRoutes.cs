using System.Globalization;
using Microsoft.AspNetCore.Http;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Library;
using Rondo.Nodes;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Packaging.Playlists;
using Rondo.Sidecar.Access;

namespace Rondo.Sidecar.Viewers;

/// <summary>The ways to start a stream: a player's request for the top playlist, and open and prepare.</summary>
internal sealed class PlayRoutes(
    ViewerService viewers, Doorway door, MapHolder maps, NodeClock clock, MediaResponses responses, TitleExtras extras)
{
    private const int MaxLagSeconds = 60;

    /// <summary>A player waits for this before it starts.</summary>
    private static readonly TimeSpan PositionTimeout = TimeSpan.FromSeconds(2);

    public async Task StartAsync(HttpContext context, string name, string file)
    {
        var (placed, pass, airing) = await ResolveAsync(context, name);
        var presentation = viewers.Gate.PresentationOf(name, placed.Key.ContentVersion, viewers.Gate.Encrypting);

        // Neither a probe nor a request for DASH that encryption will refuse may use up a reservation.
        if (HttpMethods.IsHead(context.Request.Method) || (presentation.Encrypted && file == Presenter.DashEntry))
        {
            context.Response.ContentType = Presenter.Entry(placed.Timeline, file, "", presentation, spec: null).ContentType;
            context.Response.Headers.CacheControl = "no-store";
            return;
        }

        var start = await AdmitAsync(context, placed, pass, airing, TimeSpan.Zero);
        if (start.Refusal is null && airing is not null && file == Presenter.DashEntry)
        {
            // A player asks for a live manifest again and again, and must not start a stream each time.
            context.Response.Headers.CacheControl = "no-store";
            context.Response.Redirect($"s/{start.Token}/{file}");
        }
        else if (start.Refusal is null)
        {
            var entry = extras.EntryOf(placed, file, $"s/{start.Token}/", presentation with { Airing = airing });
            await responses.DocumentAsync(context, entry, "no-store");
        }
    }

    public async Task OpenAsync(HttpContext context, string name)
    {
        var (placed, _, airing) = await ResolveAsync(context, name);
        await Answers.JsonAsync(context, new
        {
            IsLive = airing is null ? (bool?)null : true,
            DurationSeconds = (airing?.Edge ?? placed.Duration).TotalSeconds,
            placed.Timeline.Speed,
            StartDelaySeconds = (AdmissionRules.AbsoluteMaxDelay + StreamSchedule.Opening).TotalSeconds,
            BufferBytes = placed.PlayerBufferBytes,
            Tracks = placed.Timeline.Tracks.Select(
                track => new { track.Name, track.Kind, track.Segments[0].Strand.Codec, track.Segments[0].Strand.Language }),
        });
    }

    public async Task PrepareAsync(HttpContext context, string name)
    {
        var (placed, pass, airing) = await ResolveAsync(context, name);
        var (refusal, token, delay, _) = await AdmitAsync(context, placed, pass, airing, LagIn(context.Request));
        if (refusal is null)
        {
            await Answers.JsonAsync(context, new
            {
                Hls = $"s/{token}/master.m3u8",
                Dash = viewers.Gate.Encrypting ? null : $"s/{token}/manifest.mpd",
                Pause = $"s/{token}/pause",
                Progress = $"s/{token}/progress",
                Close = $"s/{token}/close",
                IsLive = airing is null ? (bool?)null : true,
                DurationSeconds = (airing?.Edge ?? placed.Duration).TotalSeconds,
                StartSeconds = placed.Timeline.From.TotalSeconds,
                placed.Timeline.Speed,
                StartDelaySeconds = (delay + StreamSchedule.Opening).TotalSeconds,
                BufferBytes = placed.PlayerBufferBytes,
            });
        }
    }

    /// <summary>Where the viewer whom the link names last stopped, on any device.</summary>
    public async Task PositionAsync(HttpContext context, string name)
    {
        var person = (await door.CheckAsync(name, Doorway.LinkIn(context)))?.Permit.Person ?? "";
        var id = maps.Map.Objects.GetValueOrDefault(name)?.Id ?? "";
        var records = person.Length > 0 ? RecordsClient.Of(maps.Map.Cluster) : null;
        using var timeout = new CancellationTokenSource(PositionTimeout);
        try
        {
            var position = records is null ? (double?)null : await records.PositionAsync(id, person, timeout.Token) ?? 0;
            await Answers.JsonAsync(context, new { PositionSeconds = position });
        }
        catch (ApiException)
        {
            throw ViewerException.Unavailable(RecordsClient.Silence);
        }
    }

    private static TimeSpan LagIn(HttpRequest request)
    {
        var text = (string?)request.Query["lag"] ?? "0";
        return double.TryParse(text, CultureInfo.InvariantCulture, out var seconds) && seconds is >= 0 and <= MaxLagSeconds
            ? TimeSpan.FromSeconds(seconds)
            : throw ViewerException.BadRequest($"lag must be a number of seconds from 0 to {MaxLagSeconds}.");
    }

    private async Task<(PlacedTimeline, Pass?, Airing?)> ResolveAsync(HttpContext context, string name)
    {
        var query = context.Request.Query;
        var pass = await door.CheckNewcomerAsync(context, name);
        var placed = await viewers.TimelineToPlayAsync(
            name, PlaybackRequest.Parse(query["start"], query["end"], query["speed"], query["maxBitrate"], query["minBitrate"]));
        context.Response.Headers["Rondo-Speed"] = placed.Timeline.Speed.ToString(CultureInfo.InvariantCulture);
        var isWhole = placed is { Key.Request: { Start: null, End: null }, Timeline.Speed: 1 };
        return (placed, pass, Airings.Require(maps.Map, placed, clock.UtcNow, mayAir: isWhole));
    }

    /// <summary>A refusal is sent to the viewer here.</summary>
    private async Task<StreamStart> AdmitAsync(HttpContext context, PlacedTimeline placed, Pass? pass, Airing? airing, TimeSpan lag)
    {
        var query = context.Request.Query;
        var request = new StartRequest(placed, context.Client(maps.Spec.Playback))
        {
            Site = context.Site(maps.Spec),
            Lag = lag,
            Rate = PlaybackRequest.ParseRate(query["rate"]) ?? Cmcd.Of(context.Request).Report.Rate,
            Ticket = query["ticket"],
            Pass = pass,
            Airing = airing,
        };
        var start = await viewers.StartAsync(request, context.RequestAborted);
        if (start.Refusal is { } refusal)
        {
            await Answers.RefusalAsync(context, refusal, start.Line);
        }

        return start;
    }
}
