using System.Collections;

namespace Rondo.Core.Streams;

/// <summary>
/// The segments between two moments, timed from the first. It is a view and no copy, since every viewer who resumes a long film
/// has a clip of their own.
/// </summary>
internal sealed class ClippedSegments : IReadOnlyList<Segment>
{
    private readonly TimeSpan _from;

    /// <summary>The segments that the two moments cut into. Between them lie those that are kept as they are.</summary>
    private readonly List<Segment> _head = [];
    private readonly List<Segment> _tail = [];
    private readonly int _firstUncut;
    private readonly int _uncut;

    public ClippedSegments(IReadOnlyList<Segment> whole, TimeSpan from, TimeSpan to)
    {
        Whole = whole;
        _from = from;
        var first = TimelineClips.PositionAt(whole, from);
        var last = TimelineClips.PositionAt(whole, to - TimeSpan.FromTicks(1));
        while (first <= last && whole[first].Start < from)
        {
            Keep(_head, whole[first].Within(from, to));
            first++;
        }

        while (first <= last && whole[last].End > to)
        {
            Keep(_tail, whole[last].Within(from, to));
            last--;
        }

        _tail.Reverse();
        _firstUncut = first;
        _uncut = Math.Max(0, last - first + 1);
        Count = _head.Count + _uncut + _tail.Count;
    }

    /// <summary>The segments that it is cut from.</summary>
    public IReadOnlyList<Segment> Whole { get; }

    public int Count { get; }

    public Segment this[int index]
    {
        get
        {
            var pastHead = index - _head.Count;
            var segment = pastHead switch
            {
                < 0 => _head[index],
                _ when pastHead < _uncut => Whole[_firstUncut + pastHead],
                _ => _tail[pastHead - _uncut],
            };
            return segment with { Start = segment.Start - _from };
        }
    }

    public IEnumerator<Segment> GetEnumerator()
    {
        for (var index = 0; index < Count; index++)
        {
            yield return this[index];
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static void Keep(List<Segment> parts, Segment? part)
    {
        if (part is { } kept)
        {
            parts.Add(kept);
        }
    }
}
