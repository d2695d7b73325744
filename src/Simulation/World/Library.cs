using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Simulation.World;

/// <summary>Every title's playout vectors, and its showing under any node's map. Equal placements give one instance.</summary>
internal sealed class Library
{
    private readonly Dictionary<Edition, List<Placed>> _placed = [];

    public Dictionary<ObjectVersion, Title> Titles { get; } = [];

    /// <summary>What each rope plays.</summary>
    public Dictionary<string, Programme> Ropes { get; } = [];

    public static string NameOf(Showing showing) => ((Edition)showing.Key).Name;

    /// <summary>What a new viewer gets; null when the map has no such object that plays.</summary>
    public Showing? Current(ClusterMap map, string name) =>
        Ropes.TryGetValue(name, out var rope) ? Place(map, new(name, ""), rope)
        : map.Objects.GetValueOrDefault(name)?.Current?.Id is { } id
            ? Place(map, new(name, id.Version), Programme.Whole(Titles[id.ToVersion()]))
        : null;

    /// <summary>The showing as this map has it; null when one of its titles is gone.</summary>
    public Showing? Refresh(ClusterMap map, Showing showing) => Place(map, (Edition)showing.Key, showing.Programme);

    private Showing? Place(ClusterMap map, Edition edition, Programme programme)
    {
        var known = _placed.TryGetValue(edition, out var list) ? list : _placed[edition] = [];
        foreach (var seen in known)
        {
            if (ReferenceEquals(seen.Map, map))
            {
                return seen.Showing;
            }
        }

        if (StoredTitles.Find(map, known.Count > 0 ? known[0].Showing.Titles : Showing.TitlesOf(programme)) is not { } stored)
        {
            return null;
        }

        if (known.Find(other => other.Showing.PlacementDigest == stored.Digest) is not { } placed)
        {
            known.Add(placed = new(stored.Show(edition, programme, map.Objects[edition.Name].OnTimeFraction)));
        }

        placed.Map = map;
        return placed.Showing;
    }

    private sealed record Edition(string Name, string Version);

    private sealed record Placed(Showing Showing)
    {
        /// <summary>The last map under which it was found.</summary>
        public ClusterMap? Map { get; set; }
    }
}
