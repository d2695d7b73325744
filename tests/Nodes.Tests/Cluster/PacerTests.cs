using Rondo.Core.Sharing;
using Rondo.Nodes.Runtime;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

public sealed class PacerTests
{
    private const int ReadsPerSecond = 200;
    private const int Seconds = 5;

    [Theory]
    [InlineData(0, 900, 1000)]
    [InlineData(50, 80, 100)]
    public void Waiting_reads_go_in_batches_without_changing_their_rate(int batchMilliseconds, int fewestWakes, int mostWakes)
    {
        var cluster = new TestCluster(TestCluster.Plain, new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(1)), titles: 1);
        var node = cluster.Interfaces.First().Context;
        var pacer = new Pacer(node) { Rate = ReadsPerSecond, BatchPeriod = TimeSpan.FromMilliseconds(batchMilliseconds) };
        var began = node.Now;
        var turns = new List<TimeSpan>();

        for (var read = 0; read < ReadsPerSecond * Seconds; read++)
        {
            node.Loop.Start(async () =>
            {
                await pacer.WaitForTurnAsync(amount: 1, turn: began, overdueAt: null, latest: null, default);
                turns.Add(node.Now - began);
            });
        }

        cluster.Run(Seconds + 1);

        Assert.Equal(ReadsPerSecond * Seconds, turns.Count);
        Assert.InRange(turns[^1].TotalSeconds, Seconds - 0.2, Seconds);
        Assert.InRange(turns.Distinct().Count(), fewestWakes, mostWakes);
    }

    [Fact]
    public void Due_reads_go_first_and_then_short_buffers_then_quality_then_long_buffers()
    {
        var cluster = new TestCluster(TestCluster.Plain, new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(1)), titles: 1);
        var node = cluster.Interfaces.First().Context;
        var pacer = new Pacer(node) { Rate = 1 };
        var now = node.Now;
        var order = new List<string>();
        void Ask(string name, TimeSpan turn, double? dueIn = null) => node.Loop.Start(async () =>
        {
            await pacer.WaitForTurnAsync(1, turn, dueIn is null ? null : now + TimeSpan.FromSeconds(dueIn.Value), latest: null, default);
            order.Add(name);
        });

        Ask("under way", now);
        Ask("long", Turns.ForFloor(now + TimeSpan.FromSeconds(20), now), dueIn: 18);
        Ask("quality", Turns.ForQuality(TimeSpan.MaxValue, now));
        Ask("short", Turns.ForFloor(now + TimeSpan.FromSeconds(3), now), dueIn: 30);
        Ask("due", Turns.ForFloor(now + TimeSpan.FromSeconds(6), now), dueIn: 0);
        cluster.Run(seconds: 6);

        Assert.Equal(["under way", "due", "short", "quality", "long"], order);
    }
}
