using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>A timeline together with where its chunks lie. All streams of it share one instance.</summary>
internal sealed class PlacedTimeline
{
    private readonly Lazy<Lane[]> _narrow;
    private readonly Lazy<Lane[]> _wide;

    /// <param name="key">Equal for timelines whose viewers may form a gang.</param>
    /// <param name="holdersOf">The nodes that can serve a segment, in the order to try them.</param>
    public PlacedTimeline(object key, Timeline timeline, Func<Segment, string[]> holdersOf, double onTimeFraction = 1)
    {
        Key = key;
        Timeline = timeline;
        HoldersOf = holdersOf;
        OnTimeFraction = onTimeFraction;
        Duration = timeline.Duration;
        Titles = [.. TitlesOf(timeline)];

        // Subtitles are one small read at a time of the player's choosing, so they are not scheduled.
        var timed = timeline.Tracks.Where(track => track.Kind != StrandKind.Text).ToArray();
        LongestSegment = timed.SelectMany(track => track.Segments).Max(segment => segment.Duration);

        // Only alternatives from the same objects lie on the same nodes.
        var groups = timed.GroupBy(track => (track.Kind, string.Join(' ', TitlesOf(track).Select(title => title.Id)))).ToArray();
        _narrow = new(() => [.. groups.Select(group => new Lane([.. group], holdersOf))]);
        HasAlternatives = groups.Length < timed.Length;
        _wide = HasAlternatives ? new(() => [.. timed.Select(track => new Lane([track], holdersOf))]) : _narrow;
    }

    public object Key { get; }

    public Timeline Timeline { get; }

    public Func<Segment, string[]> HoldersOf { get; }

    /// <summary>Differs between two nodes whose maps disagree on where its chunks lie.</summary>
    public ulong PlacementDigest { get; init; }

    public double OnTimeFraction { get; }

    public TimeSpan Duration { get; }

    public TimeSpan LongestSegment { get; }

    public IReadOnlyList<Title> Titles { get; }

    public bool HasAlternatives { get; }

    /// <summary>Every node that holds a chunk of it.</summary>
    public IReadOnlyList<string> Nodes => field ??=
        [.. _narrow.Value.SelectMany(lane => Enumerable.Range(0, lane.Count).SelectMany(lane.Holders)).Distinct()];

    /// <summary>What a player needs to hold one chunk while it fetches the next, at the worst place.</summary>
    public long PlayerBufferBytes => _narrow.Value.Sum(lane =>
        Enumerable.Range(0, lane.Count).Max(position => (long)lane.Bytes(position) + (position > 0 ? lane.Bytes(position - 1) : 0)));

    public static IEnumerable<Title> TitlesOf(Timeline timeline) =>
        timeline.Tracks.SelectMany(TitlesOf).DistinctBy(title => title.Id);

    /// <param name="wide">Whether every track is reserved, for a gang whose members each choose their own.</param>
    public IReadOnlyList<Lane> Lanes(bool wide) => wide ? _wide.Value : _narrow.Value;

    private static IEnumerable<Title> TitlesOf(Track track) =>
        track.Segments.Select(segment => segment.Title).DistinctBy(title => title.Id);
}
