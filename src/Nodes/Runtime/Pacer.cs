using Rondo.Core;
using Rondo.Core.Sharing;

namespace Rondo.Nodes.Runtime;

/// <summary>Lets chunks through no faster than a link or the processor can take them: overdue ones first, then the rest in turn.</summary>
internal sealed class Pacer(NodeContext node)
{
    /// <summary>How much time may be asked for ahead. It covers the disk's answer and a late timer, so that none goes unused.</summary>
    private static readonly TimeSpan Lookahead = TimeSpan.FromMilliseconds(100);

    // A reserved read is in both. One that has gone ahead from the one is passed over in the other.
    private readonly PriorityQueue<Waiter, TimeSpan> _byDeadline = new();
    private readonly PriorityQueue<Waiter, TimeSpan> _byTurn = new();

    /// <summary>When all that has been let through will be done.</summary>
    private TimeSpan _freeAt;
    private TaskCompletionSource _refunded = new();
    private bool _releasing;

    /// <summary>How much it can take in a second, in the unit of the amounts.</summary>
    public double Rate
    {
        get;
        set
        {
            // What has been let through is paid off at the new rate.
            if (value != field && _freeAt > node.Now)
            {
                _freeAt = node.Now + ((_freeAt - node.Now) * (field / value));
                _refunded.TrySetResult();
            }

            field = value;
        }
    } = double.PositiveInfinity;

    /// <summary>A turn that is this near goes ahead even of what is overdue.</summary>
    public TimeSpan? Urgent { get; init; }

    /// <summary>Reads that wait go up to this much later, so that they go together. Keep it below <see cref="Lookahead"/>.</summary>
    public TimeSpan BatchPeriod { get; init; }

    public bool IsFree => _byTurn.Count == 0 && _freeAt <= node.Now + Lookahead;

    public TimeSpan TimeFor(double amount) => TimeSpan.FromSeconds(amount / Rate);

    /// <summary>Gives what is left of the turn of a failed read to the next. The part that has passed is lost.</summary>
    public void Refund(double amount, TimeSpan turnBegan)
    {
        _freeAt -= TimeSpan.Max(TimeSpan.Zero, turnBegan + TimeFor(amount) - node.Now);
        _refunded.TrySetResult();
    }

    /// <summary>Waits until a read may go ahead, or until it is cancelled. It does not throw.</summary>
    /// <param name="turn">As in <see cref="Turns"/>.</param>
    /// <param name="overdueAt">From then on it goes ahead of its turn. Null for what no reservation covers.</param>
    /// <param name="latest">Then it goes ahead, whether or not its turn has come.</param>
    public async ValueTask WaitForTurnAsync(
        double amount, TimeSpan turn, TimeSpan? overdueAt, TimeSpan? latest, CancellationToken cancel)
    {
        if (IsFree || latest <= node.Now)
        {
            Charge(amount);
            return;
        }

        var waiter = new Waiter(amount, new());
        _byTurn.Enqueue(waiter, turn);
        if (overdueAt is { } due)
        {
            _byDeadline.Enqueue(waiter, due);
        }

        if (!_releasing)
        {
            _releasing = true;
            node.Loop.Start(ReleaseAsync);
        }

        using var givenUp = cancel.Register(() => waiter.Turn.TrySetResult());
        using var timer = latest is { } end ? node.Clock.After(end - node.Now, () => node.Loop.Post(() => Release(waiter))) : null;
        await waiter.Turn.Task;
    }

    private static Waiter? First(PriorityQueue<Waiter, TimeSpan> queue)
    {
        while (queue.Count > 0 && queue.Peek().Turn.Task.IsCompleted)
        {
            queue.Dequeue();
        }

        return queue.Count > 0 ? queue.Peek() : null;
    }

    private void Charge(double amount) => _freeAt = TimeSpan.Max(_freeAt, node.Now) + TimeFor(amount);

    private void Release(Waiter waiter)
    {
        if (!waiter.Turn.Task.IsCompleted)
        {
            Charge(waiter.Amount);
            waiter.Turn.TrySetResult();
        }
    }

    private async Task ReleaseAsync()
    {
        while (First(_byTurn) is not null)
        {
            await WaitUntilFreeAsync();
            var due = First(_byDeadline);
            var first = First(_byTurn);
            var isUrgent = _byTurn.TryPeek(out _, out var turn) && turn <= node.Now + Urgent;
            var isDue = !isUrgent && _byDeadline.TryPeek(out _, out var earliest) && earliest <= node.Now;
            if ((isDue ? due : first) is { } next)
            {
                Release(next);
            }
        }

        _byDeadline.Clear();
        _releasing = false;
    }

    private async Task WaitUntilFreeAsync()
    {
        Task free;
        do
        {
            _refunded = new();
            var wait = _freeAt - Lookahead - node.Now;
            free = node.Clock.DelayAsync(wait > TimeSpan.Zero ? wait + BatchPeriod : wait);
            await Task.WhenAny(free, _refunded.Task);
        }
        while (!free.IsCompleted);
    }

    private readonly record struct Waiter(double Amount, TaskCompletionSource Turn);
}
