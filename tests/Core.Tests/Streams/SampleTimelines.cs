using Rondo.Core.Layout;
using Rondo.Core.Streams;
using Rondo.Core.Tests.Titles;
using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Streams;

internal static class SampleTimelines
{
    public static PlacedTimeline Of(Title title, int nodes = 2, int copies = 1)
    {
        var placement = new Placement([.. Enumerable.Range(0, nodes).Select(node => $"s{node}")], nodes, 1, copies, [], 0);
        return new(TimelineKey.Whole(title.Id), Timeline.Whole(title), segment => placement.NodesOf(segment.Strand.Kind, segment.Index));
    }

    /// <summary>Video alone, at 125 kB a second.</summary>
    public static PlacedTimeline Silent(string name = "film", int seconds = 60, int nodes = 2, int copies = 1) =>
        Of(SampleTitles.Make(name, seconds, sounds: []), nodes, copies);
}
