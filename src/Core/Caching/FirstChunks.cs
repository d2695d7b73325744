using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Core.Viewers;

namespace Rondo.Core.Caching;

/// <summary>The opening of a cached title that an interface node keeps in memory, so that no viewer reads it from the disk.</summary>
internal sealed class FirstChunks
{
    /// <summary>First chunks take up to half the memory, shared by the four titles that came first.</summary>
    private const int Titles = 4;

    private readonly List<Segment> _segments = [];

    /// <summary>Every chunk that starts before this media time is in memory.</summary>
    private readonly TimeSpan _before = TimeSpan.MaxValue;

    /// <param name="memory">All of the cache's memory.</param>
    /// <param name="taken">How much of it other titles' first chunks take.</param>
    /// <param name="capacityFor">The memory that a chunk of some length takes.</param>
    public FirstChunks(PlacedTimeline whole, long memory, long taken, Func<int, int> capacityFor)
    {
        var budget = Math.Min(memory / 2 / Titles, (memory / 2) - taken);
        var segments = whole.Timeline.Tracks.Where(track => track.Kind != StrandKind.Text).SelectMany(track => track.Segments);
        foreach (var segment in segments.OrderBy(segment => segment.Strand.ToTime(segment.Chunk.Start)))
        {
            if (Bytes + capacityFor(segment.Chunk.Length) > budget)
            {
                _before = segment.Strand.ToTime(segment.Chunk.Start);
                return;
            }

            _segments.Add(segment);
            Bytes += capacityFor(segment.Chunk.Length);
        }
    }

    public IReadOnlyList<Segment> Segments => _segments;

    public long Bytes { get; }

    /// <summary>What a cached feed asks of its owner's disk: the reads that memory will not serve.</summary>
    public static DiskDemand DemandBeyond(Feed feed, TimeSpan now, Func<Title, FirstChunks> firstOf)
    {
        var lanes = feed.Schedule.Lanes;
        var reads = new List<PlannedRead>();
        foreach (var (read, _, _) in feed.Schedule.Reads(now - feed.Zero))
        {
            var segment = lanes[read.Step % lanes.Count].Segment(read.Step / lanes.Count);
            if (!firstOf(segment.Title).Holds(segment))
            {
                reads.Add(read);
            }
        }

        return DiskDemand.Of(reads, feed.Schedule.Placed.OnTimeFraction);
    }

    public bool Holds(Segment segment) => segment.Strand.ToTime(segment.Chunk.Start + segment.Chunk.Duration) <= _before;
}
