using Rondo.Nodes.Interface.Reading;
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
                await pacer.WaitForTurnAsync(amount: 1, deadline: null, CancellationToken.None);
                turns.Add(node.Now - began);
            });
        }

        cluster.Run(Seconds + 1);

        Assert.Equal(ReadsPerSecond * Seconds, turns.Count);
        Assert.InRange(turns[^1].TotalSeconds, Seconds - 0.2, Seconds);
        Assert.InRange(turns.Distinct().Count(), fewestWakes, mostWakes);
    }
}
