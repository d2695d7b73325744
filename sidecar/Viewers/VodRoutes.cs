using Microsoft.AspNetCore.Http;
using Rondo.Core.Streams;
using Rondo.Media.Playlists;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;

namespace Rondo.Sidecar.Viewers;

/// <summary>Whole objects from spare time, at URLs that are the same for every viewer.</summary>
internal sealed class VodRoutes(ViewerService viewers, MapHolder maps, NodeClock clock, MediaResponses responses)
{
    /// <summary>The top playlist names the current content version, so a cache must ask again soon.</summary>
    private const int EntrySeconds = 10;

    /// <summary>Longer than any title plays.</summary>
    private static readonly TimeSpan LongestTitle = TimeSpan.FromDays(7);

    private static readonly string[] PlayOnly = ["start", "end", "speed", "maxBitrate"];

    public async Task EntryAsync(HttpContext context, string name, string file)
    {
        string? signed = context.Request.Query[UrlSignature.Parameter];
        var signature = viewers.Gate.Check(signed, name);
        if (PlayOnly.FirstOrDefault(context.Request.Query.ContainsKey) is { } option)
        {
            throw ViewerException.BadRequest($"{option} works under /play only; /vod serves the whole object.");
        }

        var placed = await viewers.WholeTimelineAsync(name);
        var version = placed.Key.ContentVersion;
        var prefix = $"{(signature is null ? "v" : $"k/{signed}")}/{version}{viewers.Gate.EncryptionMark()}/";
        var presentation = viewers.Gate.PresentationOf(name, version, viewers.Gate.Encrypting);
        var document = Presenter.Entry(placed.Timeline, file, prefix, presentation, ObjectSpecs.WithTracks(maps.Map, name));
        await responses.DocumentAsync(context, document, $"public, max-age={SecondsLeft(signature?.Expires, EntrySeconds)}");
    }

    public async Task ServeAsync(HttpContext context, string name, string? signed, string marked, string path)
    {
        // A signature lasts until a viewer who began in time can finish. The title is loaded only for one that could still hold.
        viewers.Gate.Check(signed, name, grace: LongestTitle);
        var mark = viewers.Gate.EncryptionMark();
        var version = marked.EndsWith(mark, StringComparison.Ordinal) ? marked[..^mark.Length] : throw ContentVersions.Gone(name);
        var placed = await viewers.TimelineAsync(new(name, version, PlaybackRequest.Whole));
        var cacheControl = viewers.Gate.Check(signed, name, placed.Duration) is { } signature
            ? $"public, max-age={SecondsLeft(signature.Expires + placed.Duration, int.MaxValue)}"
            : "public, max-age=31536000, immutable";

        var presentation = viewers.Gate.PresentationOf(name, version, encrypted: mark.Length > 0);
        switch (Presenter.Resolve(placed.Timeline, path, presentation))
        {
            case ServedDocument document:
                await responses.DocumentAsync(context, document, cacheControl);
                break;
            case ServedSegment served when !MediaResponses.Unchanged(context, served, cacheControl):
                using (var chunk = await viewers.ReadSpareAsync(placed, served.Track.Segments[served.Position], context.RequestAborted))
                {
                    await responses.SegmentAsync(context, served, chunk.Buffer, presentation);
                }

                break;
            case null:
                throw ViewerException.NotFound($"{name} has no {path}.");
        }
    }

    private int SecondsLeft(DateTimeOffset? until, int max) =>
        until is { } end ? (int)Math.Clamp((end - clock.UtcNow).TotalSeconds, 0, max) : max;
}
