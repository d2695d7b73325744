using Rondo.Core.Admission;
using Rondo.Core.Scheduling.Placing;

namespace Rondo.Core.Recalls;

/// <summary>One chunk of a recall.</summary>
internal sealed class RecalledChunk(ChunkToLay chunk, int step)
{
    public ChunkToLay Chunk => chunk;

    /// <summary>Its place in playing order, which a booked write quotes.</summary>
    public int Step => step;

    /// <summary>When it must be on the disk; null while no admitted viewer counts on it.</summary>
    public TimeSpan? Due { get; set; }

    /// <summary>The booking that covers its write; 0 for none.</summary>
    public ulong Reservation { get; set; }

    public bool IsTaken { get; set; }

    public bool IsStored { get; set; }

    public bool EndsAfter(double seconds) => chunk.Start + chunk.Plays > seconds;
}

/// <summary>Decides which of a title's chunks to fetch next, for all the viewers who play it or wait for it.</summary>
/// <param name="chunks">In playing order.</param>
internal sealed class RecallPlan(IEnumerable<ChunkToLay> chunks)
{
    /// <summary>A chunk is stored this long before it plays, since it is read up to 2 s before that.</summary>
    public static readonly TimeSpan Lead = TimeSpan.FromSeconds(4);

    private const int MaxWishes = 64;

    /// <summary>A viewer who has not asked for this long has left.</summary>
    private static readonly TimeSpan WishLasts = TimeSpan.FromSeconds(10);

    private readonly PriorityQueue<RecalledChunk, TimeSpan> _promised = new();
    private readonly Dictionary<double, Wish> _wishes = [];
    private readonly Wish _rest = new(double.NegativeInfinity);

    public IReadOnlyList<RecalledChunk> Chunks { get; } = [.. chunks.Select((chunk, step) => new RecalledChunk(chunk, step))];

    /// <summary>The chunks that admitted viewers count on and that have not come yet.</summary>
    public IEnumerable<(TimeSpan Due, int Bytes)> Owed(HashSet<int> except) => Chunks
        .Where(chunk => chunk is { IsStored: false, Due: not null } && !except.Contains(chunk.Step))
        .Select(chunk => (chunk.Due!.Value, chunk.Chunk.Bytes));

    /// <summary>Notes that a viewer waits to play from this moment of the title.</summary>
    public void WishFrom(double seconds, TimeSpan now)
    {
        if (_wishes.ContainsKey(seconds) || _wishes.Count < MaxWishes)
        {
            _wishes.TryAdd(seconds, new(seconds));
            _wishes[seconds].Ends = now + WishLasts;
        }
    }

    /// <summary>The missing chunks of a viewer who starts now. Each is due so long from now.</summary>
    public IEnumerable<PlannedRead> Needs(double from, double rate) => Chunks
        .Where(chunk => !chunk.IsStored && chunk.EndsAfter(from))
        .Select(chunk => new PlannedRead(
            chunk.Step,
            TimeSpan.FromSeconds(Math.Max(0, chunk.Chunk.Start - from) / rate) - Lead,
            chunk.Chunk.Bytes,
            TimeSpan.FromSeconds(chunk.Chunk.Plays / rate)));

    /// <summary>An earlier promise of the same chunk stands.</summary>
    public void Promise(RecalledChunk chunk, TimeSpan due)
    {
        if (chunk.Due is null || due < chunk.Due)
        {
            chunk.Due = due;
            _promised.Enqueue(chunk, due);
        }
    }

    /// <summary>
    /// The most urgent chunk that nobody is fetching. A waiting viewer's chunks are never overdue, since its start is always now, so
    /// they cannot push aside those of a viewer who is about to run dry.
    /// </summary>
    /// <returns>The deadline is null when nobody waits for the chunk.</returns>
    public (RecalledChunk? Chunk, TimeSpan? Deadline) Next(TimeSpan now)
    {
        while (_promised.TryPeek(out var first, out _) && first.IsTaken)
        {
            _promised.Dequeue();
        }

        (RecalledChunk? Chunk, TimeSpan? Deadline) best =
            _promised.TryPeek(out var promised, out var due) ? (promised, due) : (null, null);
        foreach (var (from, wish) in _wishes)
        {
            if (now > wish.Ends)
            {
                _wishes.Remove(from);
            }
            else if (wish.FirstFreeIn(Chunks) is { } wished)
            {
                var deadline = now + TimeSpan.FromSeconds(Math.Max(0, wished.Chunk.Start - from));
                best = best.Deadline <= deadline ? best : (wished, deadline);
            }
        }

        return best.Chunk is null ? (_rest.FirstFreeIn(Chunks), null) : best;
    }

    /// <summary>Has a chunk fetched again, after a failure.</summary>
    public void PutBack(RecalledChunk chunk)
    {
        chunk.IsTaken = false;
        if (chunk.Due is { } due)
        {
            _promised.Enqueue(chunk, due);
        }

        foreach (var wish in _wishes.Values.Append(_rest))
        {
            wish.Reached = Math.Min(wish.Reached, chunk.Step);
        }
    }

    private sealed class Wish(double from)
    {
        public TimeSpan Ends { get; set; }

        /// <summary>No chunk before this one is left for it.</summary>
        public int Reached { get; set; }

        public RecalledChunk? FirstFreeIn(IReadOnlyList<RecalledChunk> chunks)
        {
            while (Reached < chunks.Count && (chunks[Reached].IsTaken || !chunks[Reached].EndsAfter(from)))
            {
                Reached++;
            }

            return Reached < chunks.Count ? chunks[Reached] : null;
        }
    }
}
