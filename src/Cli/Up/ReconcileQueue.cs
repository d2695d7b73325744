using System.Threading.Channels;

namespace Rondo.Cli.Up;

/// <summary>The objects that need a reconcile, each at most once.</summary>
internal sealed class ReconcileQueue
{
    /// <summary>Between batches the nodes are tended, which must not wait for a whole library.</summary>
    private const int MaxAtOnce = 200;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, DateTimeOffset> _due = [];
    private readonly Channel<bool> _wake = Channel.CreateBounded<bool>(1);

    public void Add(string name)
    {
        AddAt(name, DateTimeOffset.MinValue);
        _wake.Writer.TryWrite(true);
    }

    public void AddAt(string name, DateTimeOffset time)
    {
        lock (_lock)
        {
            _due[name] = _due.TryGetValue(name, out var earlier) && earlier < time ? earlier : time;
        }
    }

    public List<string> TakeDue(DateTimeOffset now)
    {
        lock (_lock)
        {
            var names = _due.Where(pair => pair.Value <= now).Select(pair => pair.Key).Take(MaxAtOnce).ToList();
            names.ForEach(name => _due.Remove(name));
            if (names.Count == MaxAtOnce)
            {
                _wake.Writer.TryWrite(true);
            }

            return names;
        }
    }

    /// <summary>Returns when something is added, or after <paramref name="longest"/>.</summary>
    public async Task WaitAsync(TimeSpan longest, CancellationToken cancel)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        limit.CancelAfter(longest);
        await ((Task)_wake.Reader.ReadAsync(limit.Token).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancel.ThrowIfCancellationRequested();
    }
}
