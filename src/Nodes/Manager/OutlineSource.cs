using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Manager;

/// <summary>
/// Gives the manager a stream's outline. As a rule it comes with the request. Only when the sender has another map does
/// the manager load the title and make one itself.
/// </summary>
internal sealed class OutlineSource(NodeContext node, TimelineCatalog catalog)
{
    /// <summary>Null when the content is gone, or its playout vectors cannot be had.</summary>
    public async ValueTask<StreamOutline?> GetAsync(ScheduleRecord record)
    {
        var sent = record.ToOutline();
        if (AgreesWithMap(sent.Timeline))
        {
            return sent;
        }

        return await catalog.TryGetAsync(sent.Timeline.Key) is { } placed ? StreamOutline.Of(sent.ToSchedule(placed)) : null;
    }

    public async ValueTask<TitleSize?> SizeOfAsync(ObjectVersion title) =>
        (await catalog.TryGetAsync(TimelineKey.Whole(title)))?.Outline.Titles[0];

    private bool AgreesWithMap(TimelineOutline timeline) =>
        StoredTitles.Find(node.Map, timeline.Titles.Select(title => title.Id))?.Digest == timeline.PlacementDigest;
}
