using System.Threading.Channels;

namespace Rondo.Cli.Up;

/// <summary>The objects that need a reconcile, each at most once.</summary>
internal sealed class ReconcileQueue
{
    /// <summary>The nodes are supervised between batches, and that must not wait until a whole library is reconciled.</summary>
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
            if (!_due.TryGetValue(name, out var due) || time < due)
            {
                _due[name] = time;
            }
        }
    }

    public List<string> TakeDue(DateTimeOffset now)
    {
        lock (_lock)
        {
            var names = _due.Where(pair => pair.Value <= now).Select(pair => pair.Key).Take(MaxAtOnce).ToList();
            foreach (var name in names)
            {
                _due.Remove(name);
            }

            if (names.Count == MaxAtOnce)
            {
                _wake.Writer.TryWrite(true);
            }

            return names;
        }
    }

    /// <summary>Returns when something is added, or after <paramref name="timeout"/>.</summary>
    public async Task WaitAsync(TimeSpan timeout, CancellationToken cancel)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        limit.CancelAfter(timeout);
        Task woken = _wake.Reader.ReadAsync(limit.Token).AsTask();
        await woken.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancel.ThrowIfCancellationRequested();
    }
}
