using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>Tracks of which a viewer reads one at a time. The lane is reserved for the largest of them at each position.</summary>
internal sealed class Lane
{
    private readonly IReadOnlyList<Segment> _segments;
    private readonly TimeSpan[] _starts;
    private readonly TimeSpan[] _plays;
    private readonly int[] _bytes;
    private readonly string[][] _holders;

    public Lane(IReadOnlyList<Track> tracks, Func<Segment, string[]> holdersOf)
    {
        Tracks = tracks;
        var segments = _segments = tracks.MaxBy(track => track.Segments.Sum(segment => (long)segment.Chunk.Length))!.Segments;
        _starts = [.. segments.Select(segment => segment.Start)];
        _plays = [.. segments.Select(segment => segment.Duration)];
        _holders = [.. segments.Select(holdersOf)];
        _bytes = new int[segments.Count];
        foreach (var track in tracks)
        {
            var bytes = new int[segments.Count];
            foreach (var segment in track.Segments)
            {
                bytes[PositionOf(segment)] += segment.Chunk.Length;
            }

            for (var position = 0; position < bytes.Length; position++)
            {
                _bytes[position] = Math.Max(_bytes[position], bytes[position]);
            }
        }
    }

    public IReadOnlyList<Track> Tracks { get; }

    public StrandKind Kind => Tracks[0].Kind;

    public int Count => _starts.Length;

    /// <summary>The segment of the largest track.</summary>
    public Segment Segment(int position) => _segments[position];

    public TimeSpan Start(int position) => _starts[position];

    public TimeSpan Plays(int position) => _plays[position];

    public int Bytes(int position) => _bytes[position];

    public string[] Holders(int position) => _holders[position];

    /// <summary>Audio tracks are cut at slightly different times, so a segment belongs where its middle lies.</summary>
    public int PositionOf(Segment segment) => PositionAt(segment.Start + (segment.Duration / 2));

    /// <summary>The last position that starts at or before the time, or the first of all.</summary>
    public int PositionAt(TimeSpan time)
    {
        var found = Array.BinarySearch(_starts, time);
        return found >= 0 ? found : Math.Max(0, ~found - 1);
    }

    /// <summary>The most bytes, and the most segments, that start within any stretch of this length.</summary>
    public (long Bytes, int Segments) Peak(TimeSpan stretch)
    {
        (long Bytes, int Segments) peak = default;
        long bytes = 0;
        for (int first = 0, last = 0; last < Count; last++)
        {
            bytes += _bytes[last];
            while (_starts[last] - _starts[first] > stretch)
            {
                bytes -= _bytes[first++];
            }

            peak = (Math.Max(peak.Bytes, bytes), Math.Max(peak.Segments, last - first + 1));
        }

        return peak;
    }
}
