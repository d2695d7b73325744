using System.Threading.Channels;

namespace Rondo.Operator.Runtime;

/// <summary>Keys that need a reconcile. A key waits at most once, and only one worker has it at a time.</summary>
internal sealed class WorkQueue(TimeProvider time)
{
    private static readonly TimeSpan MinDelay = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan MaxDelay = TimeSpan.FromDays(1);

    private readonly Lock _gate = new();

    // The value says whether the key is urgent.
    private readonly Dictionary<ResourceKey, bool> _waiting = [];
    private readonly HashSet<ResourceKey> _active = [];
    private readonly Dictionary<ResourceKey, (DateTimeOffset Due, ITimer Timer)> _later = [];

    // Bounded by the number of entities, since a key is written only when it starts to wait or becomes urgent.
    private readonly Channel<Entry> _ready = Channel.CreateUnboundedPrioritized(
        new UnboundedPrioritizedChannelOptions<Entry> { Comparer = Comparer<Entry>.Create(UrgentThenOldest) });

    private long _nextSequence;

    public int Depth => _ready.Reader.Count;

    /// <param name="urgent">Goes ahead of routine work, so that a user's edit does not wait behind a whole library.</param>
    public void Add(ResourceKey key, bool urgent = false)
    {
        lock (_gate)
        {
            if (_waiting.TryGetValue(key, out var wasUrgent) && (wasUrgent || !urgent))
            {
                return;
            }

            _waiting[key] = urgent;
            Offer(key);
        }
    }

    /// <summary>Of several delays for one key, the soonest counts.</summary>
    public void AddAfter(ResourceKey key, TimeSpan delay)
    {
        lock (_gate)
        {
            delay = TimeSpan.FromTicks(Math.Clamp(delay.Ticks, MinDelay.Ticks, MaxDelay.Ticks));
            var due = time.GetUtcNow() + delay;
            if (!_later.TryGetValue(key, out var pending) || due < pending.Due)
            {
                pending.Timer?.Dispose();
                _later[key] = (due, time.CreateTimer(_ => Wake(key), null, delay, Timeout.InfiniteTimeSpan));
            }
        }
    }

    /// <summary>The caller has the key until it calls <see cref="Done"/>.</summary>
    public async Task<ResourceKey> TakeAsync(CancellationToken cancel)
    {
        while (true)
        {
            var key = (await _ready.Reader.ReadAsync(cancel)).Key;
            lock (_gate)
            {
                // A key that became urgent has two entries, and the one that comes second is skipped.
                if (!_active.Contains(key) && _waiting.ContainsKey(key))
                {
                    _waiting.Remove(key);
                    _active.Add(key);
                    return key;
                }
            }
        }
    }

    public void Done(ResourceKey key)
    {
        lock (_gate)
        {
            _active.Remove(key);
            Offer(key);
        }
    }

    private void Wake(ResourceKey key)
    {
        lock (_gate)
        {
            _later.Remove(key, out var fired);
            fired.Timer?.Dispose();
            Add(key);
        }
    }

    private void Offer(ResourceKey key)
    {
        if (!_active.Contains(key) && _waiting.TryGetValue(key, out var urgent))
        {
            _ready.Writer.TryWrite(new(key, urgent, _nextSequence));
            _nextSequence++;
        }
    }

    private static int UrgentThenOldest(Entry a, Entry b)
    {
        if (a.Urgent != b.Urgent)
        {
            return a.Urgent ? -1 : 1;
        }

        return a.Sequence.CompareTo(b.Sequence);
    }

    private readonly record struct Entry(ResourceKey Key, bool Urgent, long Sequence);
}
