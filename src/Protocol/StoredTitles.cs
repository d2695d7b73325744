using System.IO.Hashing;
using System.Text;
using Google.Protobuf;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Protocol;

/// <summary>Where one map says that all the titles of a timeline lie.</summary>
internal sealed class StoredTitles
{
    private readonly Dictionary<ObjectVersion, StoredTitle> _titles;

    private StoredTitles(Dictionary<ObjectVersion, StoredTitle> titles, ulong digest)
    {
        _titles = titles;
        Digest = digest;
    }

    /// <summary>Equal under any two maps that send every read to the same nodes.</summary>
    public ulong Digest { get; }

    /// <summary>Null when the map lacks one of the titles.</summary>
    public static StoredTitles? Find(ClusterMap map, IEnumerable<ObjectVersion> titles)
    {
        var found = new Dictionary<ObjectVersion, StoredTitle>();
        var hash = new XxHash3();
        foreach (var title in titles)
        {
            if (StoredTitle.Find(map, title) is not { } stored)
            {
                return null;
            }

            found[title] = stored;
            hash.Append(stored.Label.ToByteArray());
            hash.Append(Encoding.UTF8.GetBytes($"{string.Join(',', stored.Lacking)}\n"));
        }

        return new(found, hash.GetCurrentHashAsUInt64());
    }

    public PlacedTimeline Place(TimelineKey key, Timeline timeline, double onTimeFraction)
    {
        // Only a rope has several titles, and the lookup would cost as much as the rest.
        Func<Segment, string[]> holdersOf = _titles.Count == 1
            ? _titles.Values.Single().Holders
            : segment => _titles[segment.Title.Id].Holders(segment);
        return new(key, timeline, holdersOf, onTimeFraction) { PlacementDigest = Digest };
    }
}
