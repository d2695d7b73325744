using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>A programme together with where its chunks lie. All streams of it share one instance.</summary>
internal sealed class Showing
{
    private readonly Lazy<Lane[]> _narrow;
    private readonly Lazy<Lane[]> _wide;

    /// <param name="key">Equal for showings whose viewers may form a gang.</param>
    /// <param name="holdersOf">The nodes that can serve a segment, in the order to try them.</param>
    public Showing(object key, Programme programme, Func<Segment, string[]> holdersOf, double onTimeFraction = 1)
    {
        Key = key;
        Programme = programme;
        HoldersOf = holdersOf;
        OnTimeFraction = onTimeFraction;
        Duration = programme.Duration;
        Titles = [.. programme.Tracks.SelectMany(TitlesOf).Distinct(ReferenceEqualityComparer.Instance).Cast<Title>()];
        LongestSegment = programme.Tracks.Where(track => track.Kind != StrandKind.Text)
            .SelectMany(track => track.Segments).Max(segment => segment.Duration);

        // Only alternatives from the same objects lie on the same nodes.
        var groups = programme.Tracks.GroupBy(track => (track.Kind, string.Join(' ', TitlesOf(track).Select(title => title.Id)))).ToArray();
        _narrow = new(() => [.. groups.Select(group => new Lane([.. group], holdersOf))]);
        HasAlternatives = groups.Length < programme.Tracks.Count;
        _wide = HasAlternatives ? new(() => [.. programme.Tracks.Select(track => new Lane([track], holdersOf))]) : _narrow;
    }

    public object Key { get; }

    public Programme Programme { get; }

    public Func<Segment, string[]> HoldersOf { get; }

    public double OnTimeFraction { get; }

    public TimeSpan Duration { get; }

    public TimeSpan LongestSegment { get; }

    public IReadOnlyList<Title> Titles { get; }

    public bool HasAlternatives { get; }

    /// <param name="wide">Whether every track is reserved, for a gang whose members each choose their own.</param>
    public IReadOnlyList<Lane> Lanes(bool wide) => wide ? _wide.Value : _narrow.Value;

    private static IEnumerable<Title> TitlesOf(Track track) => track.Segments.Select(segment => segment.Title).DistinctBy(title => title.Id);
}
