using System.Collections;
using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>
/// Every chunk of a strand at its own time. It is a view and no copy: the segments of a long film would take more memory than its
/// playout vectors, on every node that books it.
/// </summary>
internal sealed class StrandSegments(Title title, Strand strand) : IReadOnlyList<Segment>
{
    public Title Title => title;

    public int Count { get; } = strand.Count;

    public Segment this[int index] => new(title, strand, index, strand.ToTime(strand.ChunkAt(index).Start) - title.Origin);

    public IEnumerator<Segment> GetEnumerator()
    {
        for (var index = 0; index < Count; index++)
        {
            yield return this[index];
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
