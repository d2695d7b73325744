using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Tracks;

namespace Rondo.Packaging.Playlists;

/// <summary>What <c>info.json</c> holds.</summary>
internal sealed record TitleInfo(
    string Title, double DurationSeconds, bool HasPoster, bool HasThumbnails, bool HasChapters, bool HasDownload)
{
    public required IReadOnlyList<TrackInfo> Tracks { get; init; }

    /// <summary>Set while it plays only as it is aired.</summary>
    public bool? IsLive { get; init; }
}

/// <summary>The best form of the picture, of one sound, or of one set of subtitles.</summary>
/// <param name="Playlist">Its HLS playlist, relative to the title.</param>
internal sealed record TrackInfo(StrandKind Kind, string Playlist)
{
    public string? Name { get; init; }

    public string? Language { get; init; }

    public StrandRole? Role { get; init; }

    public bool? IsDefault { get; init; }

    /// <summary>The picture's, as it is shown.</summary>
    public int? Width { get; init; }

    public int? Height { get; init; }

    public double? FrameRate { get; init; }

    public static List<TrackInfo> AllOf(Timeline timeline, MediaObjectSpec? spec, string prefix)
    {
        TrackInfo Of(Track track) => new(track.Kind, $"{prefix}{track.Name}/{Presenter.PlaylistFile}");

        var menu = TrackMenu.Of(timeline, spec);
        var pictures =
            from track in timeline.TracksOf(StrandKind.Video)
            from strand in TrackFacts.Of(track).Strands
            orderby strand.Width * strand.Height descending, track.Rates().Average descending
            let size = TrackFacts.FormatOf(strand).Shown(strand.Width, strand.Height)
            select Of(track) with { Width = size.Width, Height = size.Height, FrameRate = strand.FrameRate };
        var others =
            from item in menu.Sounds.Concat(menu.Subtitles)
            select Of(item.Tracks.MinBy(track => track.Segments[0].Strand.TranscodeReason.Length)!) with
            {
                Name = item.Name,
                Language = item.Language == "" ? null : item.Language,
                Role = item.Role,
                IsDefault = item.IsDefault,
            };
        return [.. pictures.Take(1), .. others];
    }
}
