using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Packaging.Playlists;
using Rondo.Packaging.Previews;

namespace Rondo.Sidecar.Viewers;

/// <summary>Finds the poster and thumbnails of a timeline.</summary>
internal sealed class TitleExtras(ViewerService viewers, MapHolder maps, NodeClock clock)
{
    private const string Jpeg = "image/jpeg";

    /// <summary>The title, if the timeline is all of one at its own speed; null for a rope, a clip or trick play.</summary>
    public static Title? WholeTitleOf(PlacedTimeline placed) =>
        placed is { Titles: [var title], Key.Request: { Start: null, End: null }, Timeline.Speed: 1 } && title.Id.Name == placed.Key.Name
            ? title
            : null;

    /// <summary>Null when there are none to offer.</summary>
    public PreviewLayout? ThumbnailsOf(PlacedTimeline placed) =>
        WholeTitleOf(placed) is { } title && HasPreviews(title) ? PreviewLayout.Of(title) : null;

    /// <summary>The top playlist, with the spec's tracks, and with thumbnails unless it is on the air.</summary>
    public ServedDocument EntryOf(PlacedTimeline placed, string file, string prefix, Presentation presentation)
    {
        var shown = presentation.Airing is null ? presentation with { Thumbnails = ThumbnailsOf(placed) } : presentation;
        return Presenter.Entry(placed.Timeline, file, prefix, shown, ObjectSpecs.WithTracks(maps.Map, placed.Key.Name));
    }

    public string TitleOf(string name) => maps.Map.Objects.GetValueOrDefault(name)?.Title is { Length: > 0 } title ? title : name;

    public bool HasPoster(PlacedTimeline placed) => placed.Titles.Any(title => HasPoster(title, placed));

    /// <summary>A rope has that of its first part that has one.</summary>
    public async Task<ServedDocument> PosterAsync(PlacedTimeline placed)
    {
        var title = placed.Titles.FirstOrDefault(title => HasPoster(title, placed)) ?? throw Lacks(placed, "poster");
        return new(Jpeg, title.Poster?.Jpeg ?? (await viewers.PreviewsAsync(title.Id)).Poster.Memory);
    }

    /// <summary>Null when the path is not that of a sheet of thumbnails.</summary>
    public async Task<ServedDocument?> SheetAsync(PlacedTimeline placed, string path)
    {
        if (PreviewTracks.SheetAt(path) is not { } number || WholeTitleOf(placed) is not { } title
            || !(number < PreviewLayout.Of(title)?.Sheets))
        {
            return null;
        }

        CutOff.Check(maps.Map, title);
        return (await viewers.PreviewsAsync(title.Id)).Sheets.ElementAtOrDefault(number) is { } sheet ? new(Jpeg, sheet.Memory) : null;
    }

    public static ViewerException Lacks(PlacedTimeline placed, string what) =>
        ViewerException.NotFound($"{placed.Key.Name} has no {what}.");

    /// <summary>The poster that Rondo picks is a frame, which must not be seen before it is aired. A chosen one may.</summary>
    private bool HasPoster(Title title, PlacedTimeline placed) =>
        title.Poster is not null || (HasPreviews(title) && !Airings.IsUnaired(maps.Map, placed, clock.UtcNow));

    private bool HasPreviews(Title title) =>
        maps.Map.Objects.GetValueOrDefault(title.Id.Name) is { HasPreviews: true } entry && entry.Current?.Id.Version == title.Id.Version;
}
