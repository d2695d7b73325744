using System.Text;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Packaging.Playlists;
using Rondo.Packaging.Previews;
using Rondo.Sidecar.Access;

namespace Rondo.Sidecar.Viewers;

/// <summary>Objects and clips from spare time, at URLs that are the same for every viewer.</summary>
internal sealed class VodRoutes(
    ViewerService viewers, Doorway door, MapHolder maps, NodeClock clock, MediaResponses responses, TitleExtras extras)
{
    /// <summary>The top playlist names the current content version, so a cache must ask again soon.</summary>
    private const int EntrySeconds = 10;

    private const string Download = "download.mp4";
    private const string Info = "info.json";
    private const string Poster = "poster.jpg";

    private readonly DownloadRoute _downloads = new(viewers, maps, responses);

    /// <summary>The files that stand directly under an object's name, and are always of its current version.</summary>
    public async Task EntryAsync(HttpContext context, string name, string file)
    {
        var link = Doorway.LinkIn(context);
        var pass = await CheckAsync(name, link);
        if (file == Download || ViewerSite.IsEntry(file))
        {
            RequireNoLimit(pass);
        }

        var clip = VodClips.In(context.Request.Query);
        if (clip != PlaybackRequest.Whole && !ViewerSite.IsEntry(file))
        {
            throw ViewerException.BadRequest($"start and end go with {Presenter.HlsEntry} and {Presenter.DashEntry} only.");
        }

        var placed = await viewers.SpareTimelineAsync(name, clip);
        if (file is not (Info or Poster))
        {
            Airings.RequireAired(maps.Map, placed, clock.UtcNow);
        }

        var version = placed.Key.ContentVersion;
        var prefix = $"{(pass is null ? "v" : $"k/{link}")}/{version}{viewers.Gate.EncryptionMark()}{VodClips.Mark(clip)}/";
        var cacheControl = $"{SharingOf(pass)}, max-age={SecondsLeft(pass?.Expires, EntrySeconds)}";
        await (file == Download
            ? _downloads.ServeAsync(context, placed, extras.TitleOf(name), cacheControl, () => StillHolds(name, pass))
            : responses.DocumentAsync(context, await DocumentAsync(placed, file, prefix), cacheControl));
    }

    public async Task ServeAsync(HttpContext context, string name, string? link, string step, string path)
    {
        // A signature lasts until a viewer who began in time can finish. The title is loaded only for one that could still hold.
        var pass = await CheckAsync(name, link, grace: Pass.LongestTitle);
        var (clip, marked) = VodClips.Split(step);
        var mark = viewers.Gate.EncryptionMark();
        var version = marked.EndsWith(mark, StringComparison.Ordinal) ? marked[..^mark.Length] : throw ContentVersions.Gone(name);
        var placed = await viewers.TimelineAsync(new(name, version, clip));
        viewers.Gate.Check(name, link is not null, pass, grace: placed.Duration);
        Airings.RequireAired(maps.Map, placed, clock.UtcNow);
        var cacheControl = pass is null
            ? "public, max-age=31536000, immutable"
            : $"{SharingOf(pass)}, max-age={SecondsLeft(pass.Expires + placed.Duration, int.MaxValue)}";

        var presentation = viewers.Gate.PresentationOf(name, version, encrypted: mark.Length > 0);
        switch (Presenter.Resolve(placed.Timeline, path, presentation) ?? await extras.SheetAsync(placed, path))
        {
            case ServedDocument document:
                await responses.DocumentAsync(context, document, cacheControl);
                break;
            case ServedSegment served when !MediaResponses.Unchanged(context, served, cacheControl):
                RequireNoLimit(pass);
                using (var chunk = await viewers.ReadSpareAsync(placed, served.Track.Segments[served.Position], context, maps.Spec))
                {
                    await chunk.SendAsync(served, presentation, responses.To(context, chunk.Buffer));
                }

                break;
            case null:
                throw ViewerException.NotFound($"{name} has no {path}.");
        }
    }

    /// <summary>A cache would go on serving a viewer who has been revoked.</summary>
    private static string SharingOf(Pass? pass) => pass?.Permit.Person.Length > 0 ? "private" : "public";

    /// <summary>Nothing here is counted as a stream, so it would be a way round the limit.</summary>
    private static void RequireNoLimit(Pass? pass)
    {
        if (pass?.Permit.MaxStreams > 0)
        {
            throw ViewerException.Forbidden("A link with a limit on streams plays only under /play and /embed.");
        }
    }

    /// <summary>A Public object has the same addresses for everyone, whatever link they come with.</summary>
    private async ValueTask<Pass?> CheckAsync(string name, string? link, TimeSpan grace = default) =>
        viewers.Gate.IsSigned(name) ? await door.CheckAsync(name, link, grace) : null;

    private bool StillHolds(string name, Pass? pass) => !viewers.Gate.HasLostItsRight(name, pass?.Permit ?? Permit.None);

    private async Task<ServedDocument> DocumentAsync(PlacedTimeline placed, string file, string prefix)
    {
        var name = placed.Key.Name;
        var thumbnails = extras.ThumbnailsOf(placed);
        var withChapters = TitleExtras.WholeTitleOf(placed) is { Chapters.Count: > 0 } title ? title : null;
        var plain = viewers.Gate.PresentationOf(name, placed.Key.ContentVersion, viewers.Gate.Encrypting);
        return file switch
        {
            Poster => await extras.PosterAsync(placed),
            "thumbnails.vtt" =>
                new("text/vtt", PreviewTracks.Thumbnails(thumbnails ?? throw TitleExtras.Lacks(placed, "thumbnails"), prefix)),
            "chapters.vtt" => new("text/vtt", PreviewTracks.Chapters(withChapters ?? throw TitleExtras.Lacks(placed, "chapters"))),
            Info => new("application/json", Encoding.UTF8.GetBytes(ApiJson.Write(InfoOf(placed, prefix)))),
            _ when ViewerSite.IsEntry(file) => extras.EntryOf(placed, file, prefix, plain),
            _ => throw TitleExtras.Lacks(placed, file),
        };
    }

    private TitleInfo InfoOf(PlacedTimeline placed, string prefix)
    {
        var name = placed.Key.Name;
        var isStored = !Airings.IsUnaired(maps.Map, placed, clock.UtcNow);
        return new(
            extras.TitleOf(name),
            placed.Edge.TotalSeconds,
            HasPoster: extras.HasPoster(placed),
            HasThumbnails: isStored && extras.ThumbnailsOf(placed) is not null,
            HasChapters: isStored && TitleExtras.WholeTitleOf(placed) is { Chapters.Count: > 0 },
            HasDownload: isStored && _downloads.WhyNot(placed) is null)
        {
            Tracks = TrackInfo.AllOf(placed.Timeline, ObjectSpecs.WithTracks(maps.Map, name), prefix),
            IsLive = Airings.Require(maps.Map, placed, clock.UtcNow, mayAir: true) is null ? null : true,
        };
    }

    private int SecondsLeft(DateTimeOffset? until, int max) =>
        until is { } end ? (int)Math.Clamp((end - clock.UtcNow).TotalSeconds, 0, max) : max;
}
