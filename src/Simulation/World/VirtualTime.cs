using Rondo.Core;

namespace Rondo.Simulation.World;

/// <summary>
/// A clock that jumps from one event to the next, on the caller's thread. Every timer and every continuation goes through
/// its queues, in order of time and then of arrival, so a run depends on nothing but its seed.
/// </summary>
internal sealed class VirtualTime
{
    private readonly PriorityQueue<Action, When> _later = new();

    /// <summary>Most events are due at once, and need no sorting.</summary>
    private readonly Queue<Action> _ready = new();
    private readonly Context _context;
    private readonly CancellationToken _cancel;
    private int _thread = Environment.CurrentManagedThreadId;
    private long _eventsAtThisMoment;

    public VirtualTime(CancellationToken cancel = default)
    {
        _context = new(this);
        _cancel = cancel;
    }

    public TimeSpan Now { get; private set; }

    /// <summary>How many events have been queued. Two runs that differ anywhere soon differ in this.</summary>
    public long Events { get; private set; }

    /// <summary>The run throws beyond this, since code that keeps calling itself at once would stop the clock for ever.</summary>
    public long MaxEventsAtOneMoment { get; set; } = long.MaxValue;

    /// <summary>A time that has passed means now.</summary>
    public void At(TimeSpan time, Action action)
    {
        if (Environment.CurrentManagedThreadId != _thread)
        {
            throw new InvalidOperationException("Simulated code ran on another thread, so its seed cannot replay it.");
        }

        Events++;
        if (time <= Now)
        {
            _ready.Enqueue(action);
        }
        else
        {
            _later.Enqueue(action, new(time.Ticks, Events));
        }
    }

    public void After(TimeSpan delay, Action action) => At(Now + delay, action);

    public Task UntilAsync(TimeSpan time)
    {
        if (time <= Now)
        {
            return Task.CompletedTask;
        }

        var reached = new TaskCompletionSource();
        At(time, reached.SetResult);
        return reached.Task;
    }

    public Task DelayAsync(TimeSpan delay) => UntilAsync(Now + delay);

    /// <summary>Starts work that nobody waits for. If it throws, so does the run.</summary>
    public void Start(Func<Task> work) => At(Now, async () => await work());

    /// <summary>Runs an action now, and then once each period for ever.</summary>
    public void Every(TimeSpan period, Action action)
    {
        At(Now, Repeat);

        void Repeat()
        {
            After(period, Repeat);
            action();
        }
    }

    /// <summary>Runs events until a time, or until <paramref name="done"/> holds.</summary>
    public void Run(TimeSpan until, Func<bool>? done = null)
    {
        var outer = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(_context);
        _thread = Environment.CurrentManagedThreadId;
        try
        {
            while (done?.Invoke() != true && TakeNext(until) is { } action)
            {
                action();
            }
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(outer);
        }
    }

    private Action? TakeNext(TimeSpan until)
    {
        if (_ready.TryDequeue(out var action))
        {
            _eventsAtThisMoment++;
            return _eventsAtThisMoment <= MaxEventsAtOneMoment
                ? action
                : throw new InvalidOperationException($"Something loops without waiting, at {Now.TotalSeconds:0.00} s.");
        }

        _eventsAtThisMoment = 0;
        _cancel.ThrowIfCancellationRequested();
        if (!_later.TryPeek(out action, out var when) || when.Ticks > until.Ticks)
        {
            Now = TimeSpan.Max(Now, until);
            return null;
        }

        _later.Dequeue();
        Now = TimeSpan.FromTicks(when.Ticks);
        return action;
    }

    private readonly record struct When(long Ticks, long Order) : IComparable<When>
    {
        public int CompareTo(When other) => Ticks != other.Ticks ? Ticks.CompareTo(other.Ticks) : Order.CompareTo(other.Order);
    }

    private sealed class Context(VirtualTime time) : SynchronizationContext
    {
        public override void Post(SendOrPostCallback d, object? state) => time.At(time.Now, () => d(state));
    }
}
