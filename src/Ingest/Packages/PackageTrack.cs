using Rondo.Core.Titles;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Packages;

/// <summary>A file of a package, or a part of one.</summary>
internal readonly record struct PackageSegment(Uri Address, ByteRange? Range = null);

/// <summary>One rendition or sound of an HLS or DASH package.</summary>
/// <param name="Segments">Joined in order, they make one media file.</param>
internal sealed record PackageTrack(string Shown, IReadOnlyList<PackageSegment> Segments, bool HasPicture, bool HasSound)
{
    /// <summary>More than 48 hours of the shortest segments that anyone uses.</summary>
    public const int MaxSegments = 400_000;

    public const int MaxRenditions = 8;

    public const string SubtitlesNote = "The package's subtitles were left out; give them as files under subtitles.";

    public double ClockOffset { get; init; }

    public string? Language { get; init; }

    public string? Name { get; init; }

    public StrandRole? Role { get; init; }

    public static IngestException Unsupported(string shown, string fault) => new("PackageUnsupported", $"{shown} {fault}");

    /// <summary>
    /// The renditions to import, best first. One stands in for another only in the same codec, and H.264 plays everywhere.
    /// </summary>
    public static List<T> ChooseRenditions<T>(IReadOnlyList<T> all, Func<T, string> codecsOf, Func<T, long> bandwidthOf, List<string> notes)
    {
        string[] families = ["avc", "hvc", "hev", "av01", "vp09"];
        int FamilyOf(T rendition) => Array.FindIndex(families, name => codecsOf(rendition).Contains(name, StringComparison.Ordinal));

        var family = all.Select(FamilyOf).Where(index => index >= 0).DefaultIfEmpty(-1).Min();
        var chosen = all.Where(rendition => FamilyOf(rendition) == family).OrderByDescending(bandwidthOf).ToList();

        // The lowest is the floor of the guarantee, so it stays.
        chosen.RemoveRange(Math.Min(chosen.Count, MaxRenditions - 1), Math.Max(0, chosen.Count - MaxRenditions));
        if (chosen.Count < all.Count)
        {
            notes.Add($"Of the package's {all.Count} renditions, {chosen.Count} in one codec were taken.");
        }

        return chosen;
    }
}
