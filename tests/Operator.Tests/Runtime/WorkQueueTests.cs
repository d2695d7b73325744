using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Tests.Runtime;

public sealed class WorkQueueTests
{
    private static readonly ResourceKey A = new("tv", "a");
    private static readonly ResourceKey B = new("tv", "b");

    private readonly FakeTimeProvider _time = new();

    [Fact]
    public async Task An_urgent_key_overtakes_and_still_comes_once()
    {
        var queue = new WorkQueue(_time);
        queue.Add(A);
        queue.Add(B);
        queue.Add(B, urgent: true);

        Assert.Equal([B, A], [await queue.TakeAsync(default), await queue.TakeAsync(default)]);
        queue.Done(B);
        Assert.False(queue.TakeAsync(default).IsCompleted);
    }

    [Fact]
    public async Task A_key_added_while_in_work_waits_for_that_work()
    {
        var queue = new WorkQueue(_time);
        queue.Add(A);
        await queue.TakeAsync(default);
        queue.Add(A);
        var again = queue.TakeAsync(default);
        Assert.False(again.IsCompleted);

        queue.Done(A);
        Assert.Equal(A, await again.WaitAsync(TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public void The_soonest_delay_counts()
    {
        var queue = new WorkQueue(_time);
        queue.AddAfter(A, TimeSpan.FromSeconds(60));
        queue.AddAfter(A, TimeSpan.FromSeconds(2));
        queue.AddAfter(A, TimeSpan.FromSeconds(30));
        _time.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(0, queue.Depth);
        _time.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(1, queue.Depth);
    }

    [Fact]
    public async Task A_controller_that_keeps_failing_is_retried_at_least_once_a_minute()
    {
        using var server = new ScriptedServer();
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        var cache = new Cache<V1Pod>();
        var controller = new Failing();
        _ = new ControllerLoop<V1Pod>(server.Client, cache, new(_time), controller, _time, server.Metrics, NullLogger.Instance)
            .RunAsync(2, stop.Token);
        cache.Observe(
            "", new() { Metadata = new() { Name = "a", NamespaceProperty = "tv", ResourceVersion = "1" } }, deleted: false);

        while (Volatile.Read(ref controller.Calls) < 50)
        {
            await Task.Delay(1, stop.Token);
            _time.Advance(TimeSpan.FromMinutes(1));
        }

        await stop.CancelAsync();
        Assert.InRange(Backoff.After(1), TimeSpan.FromMilliseconds(100), TimeSpan.FromMilliseconds(250));
        Assert.InRange(Backoff.After(100_000), TimeSpan.FromSeconds(45), TimeSpan.FromSeconds(60));
    }

    private sealed class Failing : IEntityController<V1Pod>
    {
        public int Calls;

        public Task<ReconciliationResult> ReconcileAsync(V1Pod entity, CancellationToken cancel)
        {
            var call = Interlocked.Increment(ref Calls);
            throw new IOException($"Failure {call}");
        }

        public Task<ReconciliationResult> DeletedAsync(V1Pod entity, CancellationToken cancel) =>
            throw new InvalidOperationException();
    }
}
