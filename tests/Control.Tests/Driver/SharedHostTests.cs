namespace Rondo.Control.Tests.Driver;

public sealed class SharedHostTests
{
    [Theory]
    [InlineData("a a a a", 2, "a")]
    [InlineData("a a a b", 2, null)]
    [InlineData("a a b b", 3, "a")]
    [InlineData("a a a a", 1, null)]
    public void A_host_is_named_when_it_has_two_copies_of_a_chunk(string hosts, int copies, string? shared)
    {
        var host = new FakeHost();
        Move(host, hosts);
        host.Put("film", layout: new() { Copies = copies });

        host.Run();

        Assert.Equal(shared, host.Driver.Observe().SharedHosts.SingleOrDefault());
    }

    [Fact]
    public void Pods_that_come_together_later_are_noticed_until_a_rebalance_parts_the_copies()
    {
        var host = new FakeHost();
        Move(host, "a b c d");
        host.Put("film");
        host.Run();

        Move(host, "a a c d");
        host.Run();
        Assert.Equal(["a"], host.Driver.Observe().SharedHosts);

        host.Rebalance = "1";
        host.Run(60);
        Assert.Empty(host.Driver.Observe().SharedHosts);
    }

    private static void Move(FakeHost host, string hosts)
    {
        foreach (var (node, name) in host.Nodes.Zip(hosts.Split(' ')))
        {
            node.Member = new(node.Member) { Host = name };
        }
    }
}
