using System.Globalization;
using System.Xml.Linq;
using Rondo.Core.Titles;
using Rondo.Packaging.Playlists;
using Rondo.Packaging.Subtitles;

namespace Rondo.Packaging.Previews;

/// <summary>The documents that tell a player about thumbnails and chapters.</summary>
internal static class PreviewTracks
{
    private const string Folder = "thumbnails/";
    private const string Extension = ".jpg";

    /// <summary>About what a thumbnail takes. DASH needs a bandwidth, and players use it only to choose between sets.</summary>
    private const int BitsPerThumbnail = 24_000;

    /// <summary>The number of the sheet that a path below a stream or a version names; null when it names none.</summary>
    public static int? SheetAt(string path) =>
        path.StartsWith(Folder, StringComparison.Ordinal) && path.EndsWith(Extension, StringComparison.Ordinal)
        && int.TryParse(path.AsSpan()[Folder.Length..^Extension.Length], NumberStyles.None, CultureInfo.InvariantCulture, out var sheet)
            ? sheet
            : null;

    /// <summary>A cue for each thumbnail, which names its sheet and its place there.</summary>
    public static byte[] Thumbnails(PreviewLayout layout, string prefix) => WebVtt.Write(Enumerable.Range(0, layout.Count).Select(index =>
    {
        var (sheet, place) = Math.DivRem(index, PreviewLayout.PerSheet);
        var (row, column) = Math.DivRem(place, PreviewLayout.Side);
        var address =
            $"{prefix}{Folder}{sheet}{Extension}#xywh={column * layout.Width},{row * layout.Height},{layout.Width},{layout.Height}";
        return new Cue(layout.Interval * index, layout.Interval * (index + 1), "", address);
    }));

    public static byte[] Chapters(Title title) => WebVtt.Write(title.Chapters.Select((chapter, index) =>
        new Cue(chapter.Start, title.Chapters.ElementAtOrDefault(index + 1)?.Start ?? title.Duration, "", CueText.Escape(chapter.Name))));

    /// <summary>The adaptation set that the DASH-IF guidelines give for tiles of thumbnails.</summary>
    public static XElement Tiles(PreviewLayout layout, int id, string prefix) => DashManifest.Element(
        "AdaptationSet",
        [("id", id), ("contentType", "image"), ("mimeType", "image/jpeg")],
        DashManifest.Element(
            "SegmentTemplate",
            [
                ("timescale", TimeSpan.MillisecondsPerSecond), (
                    "duration", (long)layout.Interval.TotalMilliseconds * PreviewLayout.PerSheet),
                ("startNumber", 0), ("media", $"{prefix}{Folder}$Number${Extension}"),
            ]),
        DashManifest.Element(
            "Representation",
            [
                ("id", "thumbnails"), ("bandwidth", (int)Math.Ceiling(BitsPerThumbnail / layout.Interval.TotalSeconds)),
                ("width", layout.Width * PreviewLayout.Side), ("height", layout.Height * PreviewLayout.Side),
            ],
            DashManifest.Element(
                "EssentialProperty",
                [("schemeIdUri", "http://dashif.org/guidelines/thumbnail_tile"), (
                    "value", $"{PreviewLayout.Side}x{PreviewLayout.Side}")])));
}
