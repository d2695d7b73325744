using System.Runtime.CompilerServices;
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
        _segments = tracks.Count == 1 ? tracks[0].Segments : tracks.MaxBy(TotalBytes)!.Segments;
        _starts = new TimeSpan[_segments.Count];
        _plays = new TimeSpan[_segments.Count];
        _bytes = new int[_segments.Count];
        _holders = new string[_segments.Count][];

        // A long title has thousands of chunks but few different lists of holders, so equal lists share one array.
        var distinct = new HashSet<string[]>(EqualityComparer<string[]>.Create(SameNodes, HashOfNodes));
        for (var position = 0; position < _segments.Count; position++)
        {
            var segment = _segments[position];
            var holders = holdersOf(segment);
            if (!distinct.TryGetValue(holders, out var shared))
            {
                distinct.Add(holders);
            }

            _holders[position] = shared ?? holders;
            _starts[position] = segment.Start;
            _plays[position] = segment.Duration;
            _bytes[position] = segment.Chunk.Length;
        }

        HolderLists = [.. distinct];
        LongestSegment = _plays.Max();
        foreach (var track in tracks.Where(track => !ReferenceEquals(track.Segments, _segments)))
        {
            MakeRoomFor(track);
            LongestSegment = TimeSpan.Max(LongestSegment, track.Segments.Max(segment => segment.Duration));
        }
    }

    public IReadOnlyList<Track> Tracks { get; }

    public StrandKind Kind => Tracks[0].Kind;

    /// <summary>Of any of its tracks.</summary>
    public TimeSpan LongestSegment { get; }

    public int Count => _starts.Length;

    /// <summary>Each different value of <see cref="Holders"/>.</summary>
    public IReadOnlyList<string[]> HolderLists { get; }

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
        var found = _starts.AsSpan().BinarySearch(time);
        return found >= 0 ? found : Math.Max(0, ~found - 1);
    }

    /// <summary>The most bytes, and the most segments, that start within any stretch of this length.</summary>
    public (long Bytes, int Segments) Peak(TimeSpan stretch)
    {
        var maxBytes = 0L;
        var maxSegments = 0;
        var bytes = 0L;
        var first = 0;
        for (var last = 0; last < Count; last++)
        {
            bytes += _bytes[last];
            while (_starts[last] - _starts[first] > stretch)
            {
                bytes -= _bytes[first];
                first++;
            }

            maxBytes = Math.Max(maxBytes, bytes);
            maxSegments = Math.Max(maxSegments, last - first + 1);
        }

        return (maxBytes, maxSegments);
    }

    private static long TotalBytes(Track track) => track.Segments.Sum(segment => (long)segment.Chunk.Length);

    private static bool SameNodes(string[]? one, string[]? other) => one.AsSpan().SequenceEqual(other);

    /// <summary>A placement has one string for each node, and hashing its identity is far quicker than hashing its text.</summary>
    private static int HashOfNodes(string[] nodes) =>
        nodes.Length == 0 ? 0 : HashCode.Combine(RuntimeHelpers.GetHashCode(nodes[0]), RuntimeHelpers.GetHashCode(nodes[^1]));

    private void MakeRoomFor(Track track)
    {
        var bytes = new int[Count];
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
