using System.Runtime.CompilerServices;
using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>Finds the titles that a timeline plays, in the order in which they first appear.</summary>
internal static class TimelineTitles
{
    private static readonly ConditionalWeakTable<IReadOnlyList<Segment>, List<Title>> Known = [];

    public static IEnumerable<Title> Titles(this Timeline timeline) => timeline.Tracks.SelectMany(Titles).DistinctBy(title => title.Id);

    public static IReadOnlyList<Title> Titles(this Track track)
    {
        // Every viewer who resumes a film has a clip of it, and a clip of one title need not be walked.
        if (track.Segments is ClippedSegments { Count: > 0 } clip && Known.GetValue(clip.Whole, Walk) is [_] only)
        {
            return only;
        }

        return Known.GetValue(track.Segments, Walk);
    }

    private static List<Title> Walk(IReadOnlyList<Segment> segments) => segments is StrandSegments strand
        ? [strand.Title]
        : [.. segments.Select(segment => segment.Title).DistinctBy(title => title.Id)];
}
