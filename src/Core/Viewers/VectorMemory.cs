using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Viewers;

/// <summary>The memory of the playout vectors and timelines that an owner's feeds keep. One that they share counts once.</summary>
internal sealed class VectorMemory
{
    private const int BytesPerChunk = 40;
    private const int BytesPerReservedSegment = 32;

    /// <summary>A live title grows, so each part is freed as it was booked.</summary>
    private readonly Dictionary<object, (int Count, long Bytes)> _users = [];

    /// <summary>What one more feed of a timeline would add.</summary>
    public InterfaceLoad Lacking(PlacedTimeline placed) =>
        new(PartsOf(placed).Where(part => !_users.ContainsKey(part.Key)).Sum(part => part.Bytes), 0, 0);

    /// <returns>What that has added.</returns>
    public InterfaceLoad Add(PlacedTimeline placed)
    {
        var added = Lacking(placed);
        foreach (var (key, bytes) in PartsOf(placed))
        {
            _users[key] = _users.TryGetValue(key, out var known) ? (known.Count + 1, known.Bytes) : (1, bytes);
        }

        return added;
    }

    /// <returns>What that has freed.</returns>
    public InterfaceLoad Remove(PlacedTimeline placed)
    {
        var freed = 0L;
        foreach (var (key, _) in PartsOf(placed))
        {
            _users.Remove(key, out var known);
            if (known.Count > 1)
            {
                _users[key] = (known.Count - 1, known.Bytes);
            }
            else
            {
                freed += known.Bytes;
            }
        }

        return new(freed, 0, 0);
    }

    /// <summary>The chunks near a live title's edge are held once, for all who are there.</summary>
    private static long EdgeBytesOf(PlacedTimeline placed) =>
        placed.Growth is null ? 0 : (long)(placed.Timeline.Tracks.Sum(track => track.Rates().Average) / 8 * Forecast.EdgeSpan.TotalSeconds);

    private static IEnumerable<(object Key, long Bytes)> PartsOf(PlacedTimeline placed) =>
    [
        (placed.Key, BytesPerReservedSegment * placed.Lanes(wide: false).Sum(lane => (long)lane.Count - lane.First)),
        .. placed.Titles.Select(
            title => ((object)title.Id, EdgeBytesOf(placed) + (BytesPerChunk * title.Strands.Sum(strand => (long)strand.Chunks.Count)))),
    ];
}
