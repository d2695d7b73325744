using Rondo.Simulation.Setups;

namespace Rondo.Simulation.Tests.Setups;

public sealed class GrowthTests
{
    [Fact]
    public void An_added_node_gets_its_share_and_little_else_is_written()
    {
        var table = Growth.AddNode(new(Seed: 1), titles: 200, [4, 16]);

        Assert.All(table.Column("Written over the share"), written => Assert.InRange(written, 0.9, 1.2));
        Assert.All(table.Column("Fullest over the share"), fullest => Assert.InRange(fullest, 1, 1.15));
    }
}
