namespace Rondo.Core.Admission;

/// <summary>
/// Chunks read further ahead than their reservations cover, in buffers that nobody has reserved. When the room is
/// needed, those with the latest deadline go first: they can be read again with the least harm.
/// </summary>
internal sealed class SpareBuffers<T>
    where T : IDisposable
{
    private readonly SortedSet<Entry> _entries = new(
        Comparer<Entry>.Create((a, b) => (a.Due, a.Number).CompareTo((b.Due, b.Number))));
    private long _added;

    public long Bytes { get; private set; }

    /// <summary>How many bytes may be held; negative when memory is overdrawn. Lowering it reclaims at once.</summary>
    public long Room
    {
        get;
        set
        {
            field = value;
            Reclaim();
        }
    }

    /// <summary>Takes the chunk over, and may give it up at once if it is itself the latest.</summary>
    public Entry Keep(T chunk, int bytes, TimeSpan due)
    {
        _added++;
        var entry = new Entry(chunk, bytes, due, _added);
        _entries.Add(entry);
        Bytes += bytes;
        Reclaim();
        return entry;
    }

    /// <summary>Does nothing when the entry has been reclaimed.</summary>
    public void Release(Entry entry)
    {
        if (_entries.Remove(entry))
        {
            Bytes -= entry.Bytes;
            Invariant.Check(Bytes >= 0, "spare buffers give back only what they hold");
            entry.Chunk.Dispose();
        }
    }

    private void Reclaim()
    {
        while (Bytes > Room && _entries.Max is { } latest)
        {
            Release(latest);
        }
    }

    internal sealed record Entry(T Chunk, int Bytes, TimeSpan Due, long Number);
}
