using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Nodes.Timelines;

/// <summary>
/// The version before a trim stays for those who are playing it. They play on within the trim, and get nothing from outside it.
/// </summary>
internal static class CutOff
{
    /// <exception cref="ViewerException">Its chunk holds something that has since been cut off.</exception>
    public static void Check(ClusterMap map, Segment segment)
    {
        var start = segment.Strand.ToTime(segment.Chunk.Start) - segment.Title.Origin;
        Check(map, segment.Title, start, start + segment.Strand.ToTime(segment.Chunk.Duration));
    }

    /// <summary>For what shows all of a title, such as its thumbnails.</summary>
    public static void Check(ClusterMap map, Title title) => Check(map, title, TimeSpan.Zero, title.Duration);

    private static void Check(ClusterMap map, Title title, TimeSpan start, TimeSpan end)
    {
        if (map.Objects.GetValueOrDefault(title.Id.Name) is not { Trim: { } record } entry || entry.Current?.Id.Version == title.Id.Version)
        {
            return;
        }

        var trim = record.ToTrim();
        var shift = title.Trim?.Start ?? TimeSpan.Zero;
        if (title.Trim != trim && (start + shift < trim.Start || end + shift > trim.End))
        {
            throw ViewerException.NotFound($"{title.Id.Name} has been trimmed, and this part is cut off. Open it again.");
        }
    }
}
