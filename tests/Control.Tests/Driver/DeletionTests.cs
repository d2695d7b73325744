using Rondo.Api.Objects;
using Rondo.Api.Values;

namespace Rondo.Control.Tests.Driver;

public sealed class DeletionTests
{
    private readonly FakeHost _host = new();

    public DeletionTests()
    {
        _host.Put("a");
        _host.Run();
    }

    [Fact]
    public void A_deletion_does_not_wait_for_a_node_that_is_away_and_is_finished_there_by_a_later_driver()
    {
        _host.Nodes[3].Up = false;
        _host.Delete("a");
        _host.Run();
        Assert.Equal((0, 1), (_host.Objects.Count, _host.Packs.Count()));

        // With a time, the deletion would wait for that on a clock that had been ahead and was put right.
        Assert.Null(Assert.Single(_host.Driver.Observe().Deletions).After);
        _host.Restart();
        _host.Run(30);
        _host.Nodes[3].Up = true;
        _host.Run();

        Assert.Empty(_host.Packs);
        Assert.Empty(_host.Driver.Observe().Deletions);
    }

    [Fact]
    public void With_a_grace_the_data_outlives_its_object_and_a_restart_and_then_goes()
    {
        DeleteWithGrace();
        _host.Restart();
        _host.Run(30);
        Assert.Equal(["a"], _host.Driver.Observe().Unclaimed);
        Assert.Equal((0, 4), (_host.Front.Map.Objects.Count, _host.Packs.Count()));

        _host.Run(30);
        Assert.Empty(_host.Packs);
    }

    [Fact]
    public void An_object_that_returns_within_the_grace_adopts_its_data_for_good()
    {
        var version = _host["a"].Version;
        DeleteWithGrace();

        _host.Put("a");
        _host.Run(120);

        Assert.Equal((ObjectPhase.Ready, version, 1), (_host["a"].Phase, _host["a"].Version, _host.Orders.Count));
        Assert.Empty(_host.Driver.Observe().Deletions);
    }

    [Fact]
    public void After_a_restore_a_node_holds_data_until_it_has_said_that_it_does_not()
    {
        _host.Objects.Clear();
        _host.Restart();
        _host.Put("a");
        _host.Nodes.ForEach(node => node.Up = false);
        _host.Nodes[3].Member.Draining = true;

        _host.Run(3600);
        Assert.True(_host.Driver.Observe().Nodes[3] is { HoldsData: true, IsEmpty: false });
        Assert.StartsWith("storage-3 has not answered", _host.Driver.Observe().DrainHeld, StringComparison.Ordinal);

        _host.Nodes.ForEach(node => node.Up = true);
        _host.Run(30);
        Assert.True(_host.Driver.Observe().Nodes[3] is { HoldsData: false, IsEmpty: true });
        Assert.Equal((ObjectPhase.Ready, _host.Orders[0].Id.Version), (_host["a"].Phase, _host["a"].Version));
    }

    private void DeleteWithGrace()
    {
        _host.Spec = new() { Deletion = new() { KeepFor = Duration.FromSeconds(60), KeepDeleted = true } };
        _host.Delete("a");
        _host.Run();
        Assert.Empty(_host.Objects);
    }
}
