namespace Rondo.Simulation.World;

/// <summary>
/// A clock that jumps from one event to the next, on the caller's thread. Every timer and every continuation goes through
/// its one queue, in order of time and then of arrival, so a run depends on nothing but its seed.
/// </summary>
internal sealed class VirtualTime : TimeProvider
{
    private static readonly DateTimeOffset Epoch = new(2025, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly PriorityQueue<Action, (long Ticks, long Order)> _events = new();
    private readonly Context _context;
    private readonly CancellationToken _cancel;

    public VirtualTime(CancellationToken cancel = default) => (_context, _cancel) = (new(this), cancel);

    public TimeSpan Now { get; private set; }

    /// <summary>How many events have been queued. Two runs that differ anywhere soon differ in this.</summary>
    public long Events { get; private set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override DateTimeOffset GetUtcNow() => Epoch + Now;

    public override long GetTimestamp() => Now.Ticks;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new Timer(this, () => callback(state));
        timer.Change(dueTime, period);
        return timer;
    }

    /// <summary>A time that has passed means now.</summary>
    public void At(TimeSpan time, Action action) => _events.Enqueue(action, (Math.Max(time.Ticks, Now.Ticks), ++Events));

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
    public void Start(Func<Task> work) => After(TimeSpan.Zero, async () => await work());

    /// <summary>Runs events until a time, or until <paramref name="done"/> holds.</summary>
    public void Run(TimeSpan until, Func<bool>? done = null)
    {
        var outer = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(_context);
        try
        {
            while (done?.Invoke() != true)
            {
                _cancel.ThrowIfCancellationRequested();
                if (!_events.TryPeek(out var action, out var next) || next.Ticks > until.Ticks)
                {
                    Now = until > Now ? until : Now;
                    return;
                }

                _events.Dequeue();
                Now = TimeSpan.FromTicks(next.Ticks);
                action();
            }
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(outer);
        }
    }

    private sealed class Context(VirtualTime time) : SynchronizationContext
    {
        public override void Post(SendOrPostCallback d, object? state) => time.After(TimeSpan.Zero, Current == this
            ? () => d(state)
            : throw new InvalidOperationException("Simulated code ran on another thread, so its seed cannot replay it."));
    }

    private sealed class Timer(VirtualTime time, Action fire) : ITimer
    {
        private long _setting;

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            var setting = ++_setting;
            if (dueTime != Timeout.InfiniteTimeSpan)
            {
                time.After(dueTime, () =>
                {
                    if (setting == _setting)
                    {
                        Change(period > TimeSpan.Zero ? period : Timeout.InfiniteTimeSpan, period);
                        fire();
                    }
                });
            }

            return true;
        }

        public void Dispose() => _setting++;

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
