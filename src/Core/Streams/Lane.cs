using System.Runtime.CompilerServices;
using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>The segments of a lane that lie on the same nodes.</summary>
internal sealed class HeldPart(string[] holders)
{
    public string[] Holders => holders;

    public int Segments { get; private set; }

    public long Bytes { get; private set; }

    public void Add(int bytes)
    {
        Segments++;
        Bytes += bytes;
    }
}

/// <summary>Tracks of which a viewer reads one at a time. The lane is reserved for the largest of them at each position.</summary>
internal sealed class Lane
{
    private readonly IReadOnlyList<Segment> _segments;
    private readonly TimeSpan[] _starts;
    private readonly TimeSpan[] _plays;
    private readonly int[] _bytes;
    private readonly int[] _partOf;
    private readonly HeldPart[] _parts;

    /// <param name="holdersOf">It should give one array for equal lists. A long title has thousands of chunks but few lists.</param>
    [MethodImpl(Compiled.AtOnce)]
    public Lane(IReadOnlyList<Track> tracks, Func<Segment, string[]> holdersOf)
    {
        Tracks = tracks;
        _segments = tracks.Count == 1 ? tracks[0].Segments : tracks.MaxBy(TotalBytes)!.Segments;
        First = tracks[0].First;
        _starts = new TimeSpan[_segments.Count - First];
        _plays = new TimeSpan[_starts.Length];
        _bytes = new int[_starts.Length];
        _partOf = new int[_starts.Length];

        var parts = new OrderedDictionary<string[], HeldPart>(ReferenceEqualityComparer.Instance);
        var part = -1;
        for (var at = 0; at < _starts.Length; at++)
        {
            var segment = _segments[First + at];
            var holders = holdersOf(segment);
            if ((part < 0 || holders != parts.GetAt(part).Key) && !parts.TryGetValue(holders, out _, out part))
            {
                parts.TryAdd(holders, new(holders), out part);
            }

            _partOf[at] = part;
            _starts[at] = segment.Start;
            _plays[at] = segment.Duration;
            _bytes[at] = segment.Chunk.Length;
            LongestSegment = TimeSpan.Max(LongestSegment, _plays[at]);
        }

        _parts = [.. parts.Values];
        foreach (var track in tracks.Where(track => !ReferenceEquals(track.Segments, _segments)))
        {
            MakeRoomFor(track);
            LongestSegment = TimeSpan.Max(LongestSegment, track.Playable.Max(segment => segment.Duration));
        }

        for (var at = 0; at < _bytes.Length; at++)
        {
            _parts[_partOf[at]].Add(_bytes[at]);
        }
    }

    public IReadOnlyList<Track> Tracks { get; }

    public StrandKind Kind => Tracks[0].Kind;

    /// <summary>Of any of its tracks.</summary>
    public TimeSpan LongestSegment { get; }

    /// <inheritdoc cref="Track.First"/>
    public int First { get; }

    public int Count => First + _starts.Length;

    /// <summary>One for each different value of <see cref="Holders"/>.</summary>
    public IReadOnlyList<HeldPart> Parts => _parts;

    /// <summary>The segment of the largest track.</summary>
    public Segment Segment(int position) => _segments[position];

    public TimeSpan Start(int position) => _starts[position - First];

    public TimeSpan Plays(int position) => _plays[position - First];

    public int Bytes(int position) => _bytes[position - First];

    public string[] Holders(int position) => _parts[PartAt(position)].Holders;

    /// <summary>Which of the <see cref="Parts"/> a segment is in.</summary>
    public int PartAt(int position) => _partOf[position - First];

    /// <summary>Audio tracks are cut at slightly different times, so a segment belongs where its middle lies.</summary>
    public int PositionOf(Segment segment) => PositionAt(segment.Start + (segment.Duration / 2));

    /// <summary>The last position that starts at or before the time, or the first of all.</summary>
    public int PositionAt(TimeSpan time)
    {
        var found = _starts.AsSpan().BinarySearch(time);
        return First + (found >= 0 ? found : Math.Max(0, ~found - 1));
    }

    /// <summary>The most bytes, and the most segments, that start within any stretch of this length.</summary>
    [MethodImpl(Compiled.AtOnce)]
    public (long Bytes, int Segments) Peak(TimeSpan stretch)
    {
        var maxBytes = 0L;
        var maxSegments = 0;
        var bytes = 0L;
        var first = 0;
        for (var last = 0; last < _starts.Length; last++)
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

    private static long TotalBytes(Track track) => track.Playable.Sum(segment => (long)segment.Chunk.Length);

    private void MakeRoomFor(Track track)
    {
        var bytes = new int[_bytes.Length];
        foreach (var segment in track.Playable)
        {
            bytes[PositionOf(segment) - First] += segment.Chunk.Length;
        }

        for (var position = 0; position < bytes.Length; position++)
        {
            _bytes[position] = Math.Max(_bytes[position], bytes[position]);
        }
    }
}
