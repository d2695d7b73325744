using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Tests.Runtime;

public sealed class NodeLoopTests : IDisposable
{
    private readonly Queue<Action> _scheduled = new();
    private readonly List<Exception> _crashes = [];
    private readonly List<string> _ran = [];
    private readonly NodeLoop _loop;

    public NodeLoopTests() => _loop = new(_scheduled.Enqueue, _crashes.Add);

    public void Dispose() => _loop.Dispose();

    [Fact]
    public void Urgent_work_and_all_that_follows_its_awaits_overtake_a_queue_of_normal_work()
    {
        _loop.Post(() => _ran.Add("first booking"));
        _loop.Post(() => _ran.Add("second booking"));
        _loop.Start(
            async () =>
            {
                _ran.Add("heartbeat");
                await Task.Yield();
                _ran.Add("its answer");
            },
            Priority.Urgent);

        RunScheduled();

        Assert.Equal(["heartbeat", "its answer", "first booking", "second booking"], _ran);
    }

    [Fact]
    public void An_exception_that_nobody_awaits_crashes_the_node_and_nothing_more_runs()
    {
        _loop.Post(() => throw new InvalidOperationException("broken"));
        _loop.Post(() => _ran.Add("queued before"));
        RunScheduled();
        _loop.Post(() => _ran.Add("queued after"));
        RunScheduled();

        Assert.Equal("broken", Assert.Single(_crashes).Message);
        Assert.Empty(_ran);
    }

    [Fact]
    public async Task An_exception_in_a_call_goes_to_its_caller_alone()
    {
        await Assert.ThrowsAsync<InvalidOperationException>(() => _loop.RunAsync<int>(() => throw new InvalidOperationException()));

        Assert.Equal(1, await _loop.RunAsync(() => Task.FromResult(1)));
        Assert.Empty(_crashes);
    }

    [Fact]
    public async Task Calls_from_many_threads_never_run_side_by_side()
    {
        const int Calls = 20_000;
        using var loop = new NodeLoop(drain => ThreadPool.QueueUserWorkItem(_ => drain()), _crashes.Add);
        var count = 0;
        void IncrementSlowly()
        {
            var before = count;
            Thread.SpinWait(20);
            count = before + 1;
        }

        await Task.WhenAll(Enumerable.Range(0, Calls).Select(_ => Task.Run(() => loop.RunAsync(async () =>
        {
            IncrementSlowly();
            await Task.Yield();
            IncrementSlowly();
            return true;
        }))));

        Assert.Equal(2 * Calls, count);
    }

    private void RunScheduled()
    {
        while (_scheduled.TryDequeue(out var drain))
        {
            drain();
        }
    }
}
