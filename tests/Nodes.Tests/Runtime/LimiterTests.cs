using Rondo.Nodes.Runtime;
using Rondo.Simulation.World;

namespace Rondo.Nodes.Tests.Runtime;

public sealed class LimiterTests
{
    private readonly VirtualTime _time = new();
    private readonly Limiter _limiter = new(permits: 10, maxWaiting: 10);
    private readonly List<string> _outcomes = [];

    [Fact]
    public void A_small_request_waits_behind_a_large_one_and_a_full_queue_refuses()
    {
        Ask("first", 8);
        Ask("large", 9);
        Ask("small", 1);
        Ask("excess", 1);
        Assert.Equal(["first granted", "excess refused"], _outcomes);

        Do(() => _limiter.Release(8));

        Assert.Equal(["large granted", "small granted"], _outcomes[2..]);
    }

    [Fact]
    public void A_waiter_who_gives_up_lets_the_next_one_through_and_keeps_nothing()
    {
        using var leaves = new CancellationTokenSource();
        Ask("first", 8);
        Ask("large", 9, leaves);
        Ask("small", 1);

        Do(leaves.Cancel);
        Do(() => _limiter.Release(8 + 1));

        Assert.Equal(["first granted", "large gave up", "small granted"], _outcomes);
        Assert.True(_limiter.IsIdle);
    }

    private void Ask(string who, int permits, CancellationTokenSource? leaves = null) => Do(() => _time.Start(async () =>
    {
        try
        {
            var granted = await _limiter.TryAcquireAsync(permits, leaves?.Token ?? default);
            _outcomes.Add($"{who} {(granted ? "granted" : "refused")}");
        }
        catch (OperationCanceledException)
        {
            _outcomes.Add($"{who} gave up");
        }
    }));

    private void Do(Action action)
    {
        _time.At(_time.Now, action);
        _time.Run(_time.Now);
    }
}
