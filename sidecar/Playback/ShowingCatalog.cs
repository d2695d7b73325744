using Rondo.Core.Streams;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Playback;

/// <summary>Builds showings from the map, and gives the same instance for as long as their chunks stay where they are.</summary>
internal sealed class ShowingCatalog(MapHolder maps, Editions editions)
{
    /// <summary>About 100 MB. Clips make the number of showings the viewers' choice.</summary>
    private const long MostSegments = 800_000;

    private readonly BudgetCache<ShowingKey, Entry> _entries = new();

    /// <summary>What a new viewer of the object gets.</summary>
    public ValueTask<Showing> CurrentAsync(string name, PlaybackRequest request) =>
        GetAsync(new(name, editions.Current(name), request));

    public async ValueTask<Showing> GetAsync(ShowingKey key)
    {
        if (Find(key) is { } known)
        {
            return Refresh(known) ?? throw Editions.Gone(key.Name);
        }

        var whole = await editions.WholeAsync(key.Name, key.Edition);
        var map = maps.Map;
        var programme = whole.For(
            key.Request, title => (StoredTitle.Find(map, title.Id) ?? throw Editions.Gone(key.Name)).Placement.Layout);
        return Place(key, programme, map) ?? throw Editions.Gone(key.Name);
    }

    /// <summary>The showing as the current map has it; null when one of its titles is gone.</summary>
    public Showing? Refresh(Showing showing) =>
        Find(ShowingKey.Of(showing)) is { } known ? Refresh(known) : Place(ShowingKey.Of(showing), showing.Programme, maps.Map);

    private Entry? Find(ShowingKey key)
    {
        lock (_entries)
        {
            return _entries.TryUse(key, out var entry) ? entry : null;
        }
    }

    private Showing? Refresh(Entry entry)
    {
        var map = maps.Map;
        if (entry.MapNumber != map.Number && !entry.IsCurrent(map))
        {
            return Place(ShowingKey.Of(entry.Showing), entry.Showing.Programme, map);
        }

        entry.MapNumber = map.Number;
        return entry.Showing;
    }

    private Showing? Place(ShowingKey key, Programme programme, ClusterMap map)
    {
        if (!map.Objects.TryGetValue(key.Name, out var entry) || StoredTitles.Find(map, Showing.TitlesOf(programme)) is not { } stored)
        {
            return null;
        }

        var showing = stored.Show(key, programme, OnTimeFraction(entry));
        lock (_entries)
        {
            // Feeds are told apart from their successors by instance, so a race must leave one winner.
            if (_entries.TryUse(key, out var rival) && rival.IsCurrent(map))
            {
                return rival.Showing;
            }

            var segments = programme.Tracks.Sum(track => track.Segments.Count + 50);
            _entries.Set(key, new(showing) { MapNumber = map.Number }, Math.Min(segments, MostSegments), MostSegments);
            return showing;
        }
    }

    private static double OnTimeFraction(ObjectEntry entry) => entry.OnTimeFraction > 0 ? entry.OnTimeFraction : 1;

    private sealed record Entry(Showing Showing)
    {
        public long MapNumber { get; set; }

        public bool IsCurrent(ClusterMap map) =>
            map.Objects.TryGetValue(ShowingKey.Of(Showing).Name, out var entry)
            && OnTimeFraction(entry) == Showing.OnTimeFraction
            && StoredTitles.Find(map, Showing.Titles)?.Digest == Showing.PlacementDigest;
    }
}
