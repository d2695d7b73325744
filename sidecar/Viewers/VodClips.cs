using System.Globalization;
using Microsoft.AspNetCore.Http;
using Rondo.Core.Streams;
using Rondo.Nodes;

namespace Rondo.Sidecar.Viewers;

/// <summary>Below the top playlist a clip is named in the path, as <c>VERSION@START-END</c>, since caches often ignore a query.</summary>
internal static class VodClips
{
    private static readonly string[] PlayOnly = ["speed", "maxBitrate"];

    public static PlaybackRequest In(IQueryCollection query) => PlayOnly.FirstOrDefault(query.ContainsKey) is { } option
        ? throw ViewerException.BadRequest($"{option} works under /play only.")
        : PlaybackRequest.Parse(query["start"], query["end"], speed: null, maxBitrate: null);

    public static string Mark(PlaybackRequest clip) => clip == PlaybackRequest.Whole ? "" : $"@{Seconds(clip.Start)}-{Seconds(clip.End)}";

    /// <returns>The clip that a step of the path names, and the rest of that step.</returns>
    public static (PlaybackRequest Clip, string Version) Split(string step) => step.Split('@') is [var version, var mark]
        && mark.Split('-') is [var start, var end]
            ? (PlaybackRequest.Parse(start, end, speed: null, maxBitrate: null), version)
            : (PlaybackRequest.Whole, step);

    private static string? Seconds(TimeSpan? time) =>
        ((decimal?)time?.Ticks / TimeSpan.TicksPerSecond)?.ToString("0.#######", CultureInfo.InvariantCulture);
}
