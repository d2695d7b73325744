using Prometheus;
using Rondo.Core.Admission;
using Rondo.Core.Layout;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Timelines;

/// <summary>
/// Builds placed timelines from the map, off the loop. Those that streams are using are pinned, and are never evicted; the rest
/// are kept within a budget.
/// </summary>
internal sealed class TimelineCatalog(NodeContext node, TitleStore titles)
{
    /// <summary>What a track costs beside its segments, counted in segments.</summary>
    private const int TrackOverhead = 50;

    private static readonly TimeSpan StepRecheck = TimeSpan.FromMilliseconds(50);

    private readonly BudgetCache<TimelineKey, Entry> _entries = new(node.Limits.IdleTimelineSegments);
    private readonly SharedLoads<TimelineKey, PlacedTimeline> _builds = new();
    private readonly Counter _built =
        node.Metrics.CreateCounter("rondo_timelines_built_total", "Timelines built from playout vectors. One in use is built once.");

    public long Built => (long)_built.Value;

    /// <summary>What a new viewer of the object gets.</summary>
    public ValueTask<PlacedTimeline> CurrentAsync(string name, PlaybackRequest request) =>
        GetAsync(new(name, ContentVersions.Current(node.Map, name), request));

    /// <exception cref="ViewerException">The content is gone, or its playout vectors cannot be had.</exception>
    /// <exception cref="PlaybackException">The key asks for something that the object cannot play.</exception>
    public ValueTask<PlacedTimeline> GetAsync(TimelineKey key)
    {
        var entry = _entries.TryUse(key, out var found) && !titles.HasGrown(found.Placed.Titles[0]) ? found : null;
        if (entry is not null && (entry.CheckedAtMap == node.Map.Number || IsCurrent(entry.Placed)))
        {
            entry.CheckedAtMap = node.Map.Number;
            return new(entry.Placed);
        }

        return new(_builds.GetAsync(key, () => BuildAsync(key, entry?.Placed.Timeline)));
    }

    /// <summary>Waits a moment for a live title to have a segment. Another node may have listed it first.</summary>
    public async ValueTask<PlacedTimeline> AwaitSegmentAsync(TimelineKey key, int position)
    {
        var until = node.Now + Timeouts.NextStep;
        var placed = await GetAsync(key);
        while (position >= placed.Growth?.Recorded && node.Now < until)
        {
            await node.Clock.DelayAsync(StepRecheck);
            placed = await GetAsync(key);
        }

        return placed;
    }

    /// <summary>Null when the content is gone, or its playout vectors cannot be had.</summary>
    public async ValueTask<PlacedTimeline?> TryGetAsync(TimelineKey key)
    {
        try
        {
            return await GetAsync(key);
        }
        catch (Exception error) when (error is ViewerException or PlaybackException)
        {
            return null;
        }
    }

    /// <summary>The same timeline where the map has it now; null when one of its titles is gone.</summary>
    public async ValueTask<PlacedTimeline?> RefreshAsync(PlacedTimeline placed)
    {
        Pin(placed);
        var refreshed = await TryGetAsync(placed.Key);
        Unpin(placed);
        return refreshed;
    }

    /// <summary>Whether the map still has its chunks where it says, and the same class of service.</summary>
    public bool IsCurrent(PlacedTimeline placed) =>
        OnTimeFraction(node.Map, placed.Key) == placed.OnTimeFraction
        && StoredTitles.Find(node.Map, placed.Titles.Select(title => title.Id))?.Digest == placed.PlacementDigest;

    /// <summary>Keeps a timeline and its titles until <see cref="Unpin"/> is called with the same one.</summary>
    public void Pin(PlacedTimeline placed)
    {
        _entries.Pin(placed.Key, new(placed), WeightOf(placed));
        foreach (var title in placed.Titles)
        {
            titles.Pin(title);
        }
    }

    public void Unpin(PlacedTimeline placed)
    {
        _entries.Unpin(placed.Key);
        foreach (var title in placed.Titles)
        {
            titles.Unpin(title);
        }
    }

    private static long WeightOf(PlacedTimeline placed) =>
        placed.Timeline.Tracks.Sum(track => track.Segments.Count - track.First + TrackOverhead);

    /// <summary>Null when the object is gone.</summary>
    private static double? OnTimeFraction(ClusterMap map, TimelineKey key) => map.Objects.GetValueOrDefault(key.Name) switch
    {
        null => null,
        { OnTimeFraction: > 0 } entry => entry.OnTimeFraction,
        _ => 1,
    };

    private static Timeline Cut(ClusterMap map, TimelineKey key, List<Title> parts)
    {
        StaggeredLayout LayoutOf(Title title) => StoredTitle.Find(map, title.Id)?.Placement.Layout ?? throw ContentVersions.Gone(key.Name);

        return ContentVersions.WholeOf(map, key.Name, parts).For(key.Request, LayoutOf);
    }

    private static PlacedTimeline Place(ClusterMap map, TimelineKey key, Timeline timeline)
    {
        var stored = StoredTitles.Find(map, timeline.Titles().Select(title => title.Id));
        if (stored is null || OnTimeFraction(map, key) is not { } onTimeFraction)
        {
            throw ContentVersions.Gone(key.Name);
        }

        var placed = stored.Place(key, timeline, onTimeFraction);

        // The outline walks every chunk when it is first read, and that should not happen on the loop.
        _ = placed.Outline;
        return placed;
    }

    /// <param name="known">The timeline under an earlier placement. It is kept, since viewers hold playlists made from it.</param>
    private async Task<PlacedTimeline> BuildAsync(TimelineKey key, Timeline? known)
    {
        var parts = new List<Title>();
        foreach (var label in known is null ? ContentVersions.LabelsOf(node.Map, key.Name, key.ContentVersion) : [])
        {
            parts.Add(await titles.GetAsync(label));
        }

        var map = node.Map;
        var placed = await node.Workers.RunAsync(() => Place(map, key, known ?? Cut(map, key, parts)));
        _entries.Set(key, new(placed) { CheckedAtMap = map.Number }, WeightOf(placed));
        _built.Inc();
        node.Processor.Count(WeightOf(placed) * Work.PerSegmentBuilt);
        return placed;
    }

    private sealed class Entry(PlacedTimeline placed)
    {
        public PlacedTimeline Placed => placed;

        /// <summary>The number of the last map under which it was found to be current.</summary>
        public long CheckedAtMap { get; set; }
    }
}
