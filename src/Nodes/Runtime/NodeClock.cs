using Rondo.Core;

namespace Rondo.Nodes.Runtime;

/// <summary>A node's time. Everything is timed from the start of the process, because the wall clock may step.</summary>
internal sealed class NodeClock(TimeProvider time)
{
    private readonly long _start = time.GetTimestamp();

    public TimeSpan Now => time.GetElapsedTime(_start);

    /// <summary>Only for the expiry of tokens and signatures, which other machines must agree on.</summary>
    public DateTimeOffset UtcNow => time.GetUtcNow();

    public Task DelayAsync(TimeSpan wait, CancellationToken cancel = default) =>
        wait > TimeSpan.Zero ? Task.Delay(wait, time, cancel) : Task.CompletedTask;

    public Task UntilAsync(TimeSpan moment, CancellationToken cancel = default) => DelayAsync(moment - Now, cancel);

    public CancellationTokenSource CancelAfter(TimeSpan wait) => new(wait, time);

    /// <summary>The action runs off the loop, so it may only complete a task or post to the loop.</summary>
    public ITimer After(TimeSpan wait, Action action) =>
        time.CreateTimer(static state => ((Action)state!)(), action, TimeSpan.Max(wait, TimeSpan.Zero), Timeout.InfiniteTimeSpan);
}
