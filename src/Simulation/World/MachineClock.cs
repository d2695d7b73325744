namespace Rondo.Simulation.World;

/// <summary>
/// One machine's view of virtual time. Its steady clock has an origin and a pace of its own, and its wall clock can step.
/// </summary>
/// <param name="pace">How fast it runs; 1 is exact.</param>
internal sealed class MachineClock(VirtualTime time, TimeSpan origin = default, double pace = 1) : TimeProvider
{
    private static readonly DateTimeOffset Epoch = new(2025, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>How far the wall clock is ahead of the true time.</summary>
    public TimeSpan WallOffset { get; set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override DateTimeOffset GetUtcNow() => Epoch + time.Now + WallOffset;

    public override long GetTimestamp() => origin.Ticks + (long)(time.Now.Ticks * pace);

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new Timer(this, callback, state);
        timer.Change(dueTime, period);
        return timer;
    }

    /// <summary>Rounds up, so that a timer never fires early by this clock.</summary>
    private void After(TimeSpan delay, Action action) => time.After(TimeSpan.FromTicks((long)Math.Ceiling(delay.Ticks / pace) + 1), action);

    private sealed class Timer(MachineClock clock, TimerCallback callback, object? state) : ITimer
    {
        /// <summary>Events cannot be taken out of the queue, so one for an earlier setting does nothing.</summary>
        private long _setting;

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            _setting++;
            var setting = _setting;
            if (dueTime != Timeout.InfiniteTimeSpan)
            {
                clock.After(dueTime, () => Fire(setting, period));
            }

            return true;
        }

        public void Dispose() => _setting++;

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }

        private void Fire(long setting, TimeSpan period)
        {
            if (setting == _setting)
            {
                Change(period > TimeSpan.Zero ? period : Timeout.InfiniteTimeSpan, period);
                callback(state);
            }
        }
    }
}
