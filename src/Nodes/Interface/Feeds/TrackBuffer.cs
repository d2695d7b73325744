using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Reading;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>The stretch of a track that a feed's viewers may still ask for.</summary>
/// <param name="Slowest">Nobody will ask for a segment that ends by this time of the timeline.</param>
/// <param name="Fastest">How far the foremost viewer has asked; null when none is worth reading further ahead for.</param>
/// <param name="Released">Reads that are due by this time, on the node's clock, are issued now.</param>
internal readonly record struct Wanted(TimeSpan Slowest, TimeSpan? Fastest, TimeSpan Released);

/// <summary>One track's read-ahead in one feed: reserved buffers for the coming seconds, and spare ones beyond.</summary>
/// <param name="track">As it is now. That of a live title grows.</param>
/// <param name="hold">As <see cref="RunningFeed.Hold"/>.</param>
internal sealed class TrackBuffer(
    Func<Track> track, Func<int, ChunkRead> readOf, Func<ChunkRead, bool, HeldChunk> hold, SpareBuffers<HeldChunk> spare) : IDisposable
{
    /// <summary>Reading further would waste the disk on viewers who are about to leave.</summary>
    private const int SpareSegments = 2;

    private readonly Queue<(int Position, HeldChunk Chunk)> _reserved = new();
    private readonly Dictionary<int, SpareBuffers<HeldChunk>.Entry> _beyond = [];

    /// <summary>The read of a request that was broken off, which is kept for the player's next try.</summary>
    private HeldChunk? _abandoned;

    /// <summary>The first position that the schedule has not reached.</summary>
    private int _next;

    /// <summary>The read that a player asked for last. A second one beside it would double every wait on a full disk.</summary>
    public Task Asked { get; set; } = Task.CompletedTask;

    public long HeldBytes { get; private set; }

    /// <summary>The reserved reads of these positions that have not yet been answered.</summary>
    public IEnumerable<Task> Pending(Func<int, bool> positions) =>
        _reserved.Where(held => !held.Chunk.Loaded.IsCompleted && positions(held.Position)).Select(held => held.Chunk.Loaded);

    public void Advance(Wanted wanted)
    {
        var segments = track().Segments;

        // A broadcast may be sealed short of a step that this node has heard of.
        while (_reserved.TryPeek(out var oldest) && (oldest.Position >= segments.Count || segments[oldest.Position].End <= wanted.Slowest))
        {
            HeldBytes -= oldest.Chunk.Capacity;
            _reserved.Dequeue().Chunk.Dispose();
        }

        if (_abandoned?.Read.Segment.End <= wanted.Slowest)
        {
            KeepForRetry(null);
        }

        for (; _next < segments.Count && !segments[_next].IsForecast; _next++)
        {
            if (segments[_next].End > wanted.Slowest)
            {
                var read = readOf(_next);
                if (read.Due > wanted.Released)
                {
                    break;
                }

                var held = hold(read, false);
                _reserved.Enqueue((_next, held));
                HeldBytes += held.Capacity;
            }

            if (_beyond.Remove(_next, out var entry))
            {
                spare.Release(entry);
            }
        }

        if (wanted.Fastest is { } fastest)
        {
            ReadFurther(fastest);
        }
    }

    /// <summary>Keeps a chunk that one viewer fetched early for the rest of the gang, if there is room.</summary>
    public void Share(int position, HeldChunk held, TimeSpan due)
    {
        if (position >= _next && !_beyond.ContainsKey(position))
        {
            _beyond[position] = spare.Keep(held.Share(), held.Capacity, due);
        }
    }

    /// <summary>A disk that has begun a reserved read has spent its time, so a second read of the chunk would have no guarantee.</summary>
    public void KeepForRetry(HeldChunk? held)
    {
        _abandoned?.Dispose();
        _abandoned = held?.Share();
    }

    public void Dispose()
    {
        _abandoned?.Dispose();
        foreach (var (_, chunk) in _reserved)
        {
            chunk.Dispose();
        }

        foreach (var entry in _beyond.Values)
        {
            spare.Release(entry);
        }
    }

    /// <summary>One read at a time, and only with nothing else outstanding, so that a busy disk is not asked at all.</summary>
    private void ReadFurther(TimeSpan fastest)
    {
        var segments = track().Segments;
        var first = _next;
        while (first < segments.Count && segments[first].End <= fastest)
        {
            first++;
        }

        var end = Math.Min(first + SpareSegments, segments.Count);
        for (var position = first; position < end && !segments[position].IsForecast; position++)
        {
            if (_beyond.TryGetValue(position, out var entry))
            {
                if (!entry.Chunk.Loaded.IsCompleted)
                {
                    return;
                }
            }
            else
            {
                if (spare.Room - spare.Bytes > 2L * segments[position].Chunk.Length && Asked.IsCompleted && !Pending(_ => true).Any())
                {
                    var read = readOf(position);
                    var early = position == first && first > _next;
                    using var held = hold(read, early);
                    Share(position, held, read.Due);
                }

                return;
            }
        }
    }
}
