using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Rondo.Api;
using Rondo.Core.Streams;
using Rondo.Nodes;
using Rondo.Protocol;

namespace Rondo.Sidecar.Viewers;

/// <summary>What a player has done since its last report. Times are seconds of its stream.</summary>
/// <param name="Played">The start and the end of each part.</param>
internal sealed record PlayerProgress(double Position, double[][]? Played, ushort Stalls, double StallSeconds)
{
    private const int MaxBytes = 4096;
    private const int MaxStallSeconds = 3600;

    public static async Task<PlayerProgress> ReadAsync(HttpContext context)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = MaxBytes;
        try
        {
            var body = context.Request.Body;
            var progress = await JsonSerializer.DeserializeAsync<PlayerProgress>(body, ApiJson.Options, context.RequestAborted);
            return progress is not null && (progress.Played ?? []).All(part => part is [_, _]) ? progress : throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or BadHttpRequestException)
        {
            throw ViewerException.BadRequest($$"""Send up to {{MaxBytes}} bytes such as {"position": 12, "played": [[0, 12]]}.""");
        }
    }

    /// <summary>In seconds of the whole title. Skimming at another speed is not watching.</summary>
    public ProgressRecord ToRecord(PlacedTimeline placed)
    {
        var timeline = placed.Timeline;
        double InTitle(double seconds) =>
            Math.Max(0, timeline.From.TotalSeconds + (Math.Clamp(seconds, 0, placed.Duration.TotalSeconds) * timeline.Speed));

        return new()
        {
            Position = InTitle(Position),
            Played = { timeline.Speed == 1 ? (Played ?? []).SelectMany(part => part).Select(InTitle) : [] },
            Stalls = Stalls,
            StallSeconds = Math.Clamp(StallSeconds, 0, MaxStallSeconds),
        };
    }
}
