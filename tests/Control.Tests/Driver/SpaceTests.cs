using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Control.Tests.Driver;

public sealed class SpaceTests
{
    private const int Titles = 20;
    private const long Size = Titles * FakeNode.TitleBytes;

    [Theory]
    [InlineData(RebalancePolicy.Manual)]
    [InlineData(RebalancePolicy.Automatic)]
    public void Two_full_nodes_that_become_four_take_nearly_as_many_titles_again(RebalancePolicy policy)
    {
        var spec = new MediaClusterSpec { Storage = new() { Size = new(Size) }, Layout = new() { Rebalance = policy } };
        var host = new FakeHost(storage: 2) { Spec = spec };
        host.Nodes.ForEach(node => node.Size = Size);
        for (var n = 0; n <= Titles; n++)
        {
            host.Put($"old-{n}");
            host.Run(3);
        }

        // No ingest is started for the one that cannot fit.
        Assert.Equal((Titles, 1), (host.Orders.Count, host.Driver.Observe().ObjectsWithoutRoom));
        Assert.Equal("NoSpace", host[$"old-{Titles}"].Conditions[0].Reason);

        host.AddStorage(Size);
        host.AddStorage(Size);
        host.Run(90);
        for (var n = 0; n < Titles - 2; n++)
        {
            host.Put($"new-{n}");
            host.Run(3);
        }

        host.Run(30);
        Assert.All(host.Objects.Keys, name => Assert.Equal(ObjectPhase.Ready, host[name].Phase));
        Assert.All(host.Nodes, node => Assert.InRange(node.StoredBytes, 0, Size));
    }

    [Fact]
    public void A_title_that_proves_too_large_is_ingested_again_only_where_and_when_it_fits()
    {
        var host = new FakeHost();
        host.Nodes.ForEach(node => node.Size = Size);
        host.OnStart = order => host.Commit(order, nodes: 0, new("NoSpace", "Too large.", Transient: true) { NeededBytes = 3 * Size });
        host.Put("a");
        host.Run(600);
        Assert.Equal(2 * Size, Assert.Single(host.Orders).RoomBytes, tolerance: 10.0);

        host.OnStart = null;
        host.Nodes[1].Size = 3 * Size;
        host.Nodes[3].Size = 3 * Size;
        host.Run();
        Assert.Equal(["storage-1", "storage-3"], host["a"].Placement!.Nodes);
    }

    [Fact]
    public void New_titles_lean_toward_a_node_that_is_much_emptier()
    {
        var host = new FakeHost { Spec = new() { Storage = new() { Size = new(Size) }, Layout = new() { StripeFactor = 2 } } };
        host.PutTitles(Titles);
        host.Run(30);
        var added = host.AddStorage();
        host.Run();

        host.PutTitles(Titles + 4);
        host.Run();

        Assert.Equal(4, added.Packs.Count);
    }
}
