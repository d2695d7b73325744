using Rondo.Core.Streams;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Playback;

/// <summary>Builds timelines from the map, and gives the same instance for as long as their chunks stay where they are.</summary>
internal sealed class TimelineCatalog(MapHolder maps, ContentVersions versions)
{
    /// <summary>About 100 MB. Clips make the number of timelines the viewers' choice.</summary>
    private const long MaxSegments = 800_000;

    private readonly BudgetCache<TimelineKey, Entry> _entries = new();

    /// <summary>What a new viewer of the object gets.</summary>
    public ValueTask<PlacedTimeline> CurrentAsync(string name, PlaybackRequest request) =>
        GetAsync(new(name, versions.Current(name), request));

    public async ValueTask<PlacedTimeline> GetAsync(TimelineKey key)
    {
        if (Find(key) is { } known)
        {
            return Refresh(known) ?? throw ContentVersions.Gone(key.Name);
        }

        var whole = await versions.WholeAsync(key.Name, key.ContentVersion);
        var map = maps.Map;
        var timeline = whole.For(
            key.Request, title => (StoredTitle.Find(map, title.Id) ?? throw ContentVersions.Gone(key.Name)).Placement.Layout);
        return Place(key, timeline, map) ?? throw ContentVersions.Gone(key.Name);
    }

    /// <summary>The timeline as the current map has it; null when one of its titles is gone.</summary>
    public PlacedTimeline? Refresh(PlacedTimeline placed) =>
        Find(TimelineKey.Of(placed)) is { } known ? Refresh(known) : Place(TimelineKey.Of(placed), placed.Timeline, maps.Map);

    private Entry? Find(TimelineKey key)
    {
        lock (_entries)
        {
            return _entries.TryUse(key, out var entry) ? entry : null;
        }
    }

    private PlacedTimeline? Refresh(Entry entry)
    {
        var map = maps.Map;
        if (entry.MapNumber != map.Number && !entry.IsCurrent(map))
        {
            return Place(TimelineKey.Of(entry.Placed), entry.Placed.Timeline, map);
        }

        entry.MapNumber = map.Number;
        return entry.Placed;
    }

    private PlacedTimeline? Place(TimelineKey key, Timeline timeline, ClusterMap map)
    {
        if (!map.Objects.TryGetValue(key.Name, out var entry) || StoredTitles.Find(map, PlacedTimeline.TitlesOf(timeline)) is not { } stored)
        {
            return null;
        }

        var placed = stored.Show(key, timeline, OnTimeFraction(entry));
        lock (_entries)
        {
            // Feeds are told apart from their successors by instance, so a race must leave one winner.
            if (_entries.TryUse(key, out var rival) && rival.IsCurrent(map))
            {
                return rival.Placed;
            }

            var segments = timeline.Tracks.Sum(track => track.Segments.Count + 50);
            _entries.Set(key, new(placed) { MapNumber = map.Number }, Math.Min(segments, MaxSegments), MaxSegments);
            return placed;
        }
    }

    private static double OnTimeFraction(ObjectEntry entry) => entry.OnTimeFraction > 0 ? entry.OnTimeFraction : 1;

    private sealed record Entry(PlacedTimeline Placed)
    {
        public long MapNumber { get; set; }

        public bool IsCurrent(ClusterMap map) =>
            map.Objects.TryGetValue(TimelineKey.Of(Placed).Name, out var entry)
            && OnTimeFraction(entry) == Placed.OnTimeFraction
            && StoredTitles.Find(map, Placed.Titles)?.Digest == Placed.PlacementDigest;
    }
}
