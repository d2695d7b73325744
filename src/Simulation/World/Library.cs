using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Simulation.World;

/// <summary>Every title's playout vectors, and its timeline under any node's map. Equal placements give one instance.</summary>
internal sealed class Library
{
    private readonly Dictionary<ContentVersion, List<Entry>> _placed = [];

    public Dictionary<ObjectVersion, Title> Titles { get; } = [];

    /// <summary>What each rope plays.</summary>
    public Dictionary<string, Timeline> Ropes { get; } = [];

    public static string NameOf(PlacedTimeline placed) => ((ContentVersion)placed.Key).Name;

    /// <summary>What a new viewer gets; null when the map has no such object that plays.</summary>
    public PlacedTimeline? Current(ClusterMap map, string name) =>
        Ropes.TryGetValue(name, out var rope) ? Place(map, new(name, ""), rope)
        : map.Objects.GetValueOrDefault(name)?.Current?.Id is { } id
            ? Place(map, new(name, id.Version), Timeline.Whole(Titles[id.ToVersion()]))
        : null;

    /// <summary>The timeline as this map has it; null when one of its titles is gone.</summary>
    public PlacedTimeline? Refresh(ClusterMap map, PlacedTimeline placed) => Place(map, (ContentVersion)placed.Key, placed.Timeline);

    private PlacedTimeline? Place(ClusterMap map, ContentVersion version, Timeline timeline)
    {
        var known = _placed.TryGetValue(version, out var list) ? list : _placed[version] = [];
        foreach (var seen in known)
        {
            if (ReferenceEquals(seen.Map, map))
            {
                return seen.Placed;
            }
        }

        if (StoredTitles.Find(map, known.Count > 0 ? known[0].Placed.Titles : PlacedTimeline.TitlesOf(timeline)) is not { } stored)
        {
            return null;
        }

        if (known.Find(other => other.Placed.PlacementDigest == stored.Digest) is not { } placed)
        {
            known.Add(placed = new(stored.Show(version, timeline, map.Objects[version.Name].OnTimeFraction)));
        }

        placed.Map = map;
        return placed.Placed;
    }

    private sealed record ContentVersion(string Name, string Version);

    private sealed record Entry(PlacedTimeline Placed)
    {
        /// <summary>The last map under which it was found.</summary>
        public ClusterMap? Map { get; set; }
    }
}
