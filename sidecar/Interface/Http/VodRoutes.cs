using Microsoft.AspNetCore.Http;
using Rondo.Core.Streams;
using Rondo.Media.Playlists;
using Rondo.Sidecar.Interface.Access;
using Rondo.Sidecar.Interface.Routing;
using Rondo.Sidecar.Playback;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Sidecar.Interface.Http;

/// <summary>Whole objects from spare time, at URLs that are the same for every viewer.</summary>
internal sealed class VodRoutes(
    TimelineCatalog catalog,
    Gatekeeper gate,
    SpareReads spare,
    TitlesInUse usage,
    MediaResponses responses,
    InterfaceMetrics metrics,
    TimeProvider time)
{
    /// <summary>The top playlist names the current content version, so a cache must ask again soon.</summary>
    private const int EntrySeconds = 10;

    private static readonly string[] PlayOnly = ["start", "end", "speed", "maxBitrate"];

    public async Task EntryAsync(HttpContext context, string name, string file)
    {
        string? signed = context.Request.Query[UrlSignature.Parameter];
        var signature = gate.Check(signed, name);
        if (PlayOnly.FirstOrDefault(context.Request.Query.ContainsKey) is { } option)
        {
            throw ViewerException.BadRequest($"{option} works under /play only; /vod serves the whole object.");
        }

        var placed = await catalog.CurrentAsync(name, PlaybackRequest.Whole);
        var version = TimelineKey.Of(placed).ContentVersion;
        var prefix = $"{(signature is null ? "v" : $"k/{signed}")}/{version}{gate.EncryptionMark()}/";
        var document = Presenter.Entry(placed.Timeline, file, prefix, gate.PresentationOf(name, version, gate.Encrypting));
        await responses.DocumentAsync(context, document, $"public, max-age={SecondsLeft(signature?.Expires, EntrySeconds)}");
    }

    public async Task ServeAsync(HttpContext context, string name, string? signed, string marked, string path)
    {
        // The time limit depends on the title's length, so it is checked once the signature has earned a look at that.
        gate.Check(signed, name, grace: TimeSpan.FromDays(7));
        var mark = gate.EncryptionMark();
        var version = marked.EndsWith(mark, StringComparison.Ordinal) ? marked[..^mark.Length] : throw ContentVersions.Gone(name);
        var placed = await catalog.GetAsync(new(name, version, PlaybackRequest.Whole));
        var cacheControl = gate.Check(signed, name, placed.Duration) is { } signature
            ? $"public, max-age={SecondsLeft(signature.Expires + placed.Duration, int.MaxValue)}"
            : "public, max-age=31536000, immutable";

        var presentation = gate.PresentationOf(name, version, encrypted: mark.Length > 0);
        switch (Presenter.Resolve(placed.Timeline, path, presentation))
        {
            case ServedDocument document:
                await responses.DocumentAsync(context, document, cacheControl);
                break;
            case ServedSegment served when !MediaResponses.Unchanged(context, served, cacheControl):
                var segment = served.Track.Segments[served.Position];
                usage.Note(segment.Title.Id);
                metrics.SpareChunks.Inc();
                var buffer = await spare.ReadAsync(context, placed, segment, Purpose.Spare);
                await responses.SegmentAsync(context, served, buffer, presentation);
                break;
            case null:
                throw ViewerException.NotFound($"{name} has no {path}.");
        }
    }

    private int SecondsLeft(DateTimeOffset? until, int most) =>
        until is { } end ? (int)Math.Clamp((end - time.GetUtcNow()).TotalSeconds, 0, most) : most;
}
