using Rondo.Api.Objects;

namespace Rondo.Control.Tests.Driver;

public sealed class RestripeTests
{
    private readonly FakeHost _host = new(storage: 3);

    public RestripeTests()
    {
        _host.Put("a");
        _host.Run();
    }

    [Fact]
    public void The_map_switches_only_when_the_new_packs_are_whole_and_a_new_driver_carries_on()
    {
        _host.Nodes[1].FinishesRebuilds = false;
        _host.Put("a", layout: new() { StripeFactor = 2 });
        _host.Run();
        _host.Restart();
        _host.Run();
        Assert.Equal((ObjectPhase.Ready, 3), (_host["a"].Phase, _host.Front.Map.Objects["a"].Current.Placement.StripeFactor));
        Assert.False(_host.Driver.Observe().DataWhole);

        _host.Front.InUse.Add(_host.Front.Map.Objects["a"].Current.Id);
        _host.Nodes[1].FinishesRebuilds = true;
        _host.Run();
        Assert.Equal((2, 5), (_host.Front.Map.Objects["a"].Current.Placement.StripeFactor, _host.Packs.Count()));

        _host.Run(20);
        Assert.Equal([1, 1], _host.Packs.Select(pack => pack.Label.Generation));
        Assert.Single(_host.Orders);
    }

    [Fact]
    public void Viewers_of_a_version_that_is_replaced_in_mid_restripe_keep_its_whole_placement()
    {
        var played = _host.Front.Map.Objects["a"].Current;
        _host.Front.InUse.Add(played.Id);
        _host.Nodes.ForEach(node => node.FinishesRebuilds = false);
        _host.Put("a", layout: new() { StripeFactor = 2 });
        _host.Run();

        _host.Put("a", source: "b", layout: new() { StripeFactor = 2 });
        _host.Run();

        Assert.Equal([played], _host.Front.Map.Objects["a"].Retired);
    }

    [Fact]
    public void A_restripe_that_is_called_off_leaves_nothing()
    {
        _host.Nodes[1].FinishesRebuilds = false;
        _host.Put("a", layout: new() { Stagger = 2 });
        _host.Run();
        _host.Put("a");
        _host.Run();

        Assert.Equal([0, 0, 0], _host.Packs.Select(pack => pack.Label.Generation));
        Assert.True(_host.Driver.Observe().DataWhole);
    }

    [Fact]
    public void A_new_node_takes_new_objects_at_once_and_old_ones_on_request()
    {
        _host.AddStorage();
        _host.Put("b");
        _host.Run(60);
        Assert.Equal((3, 4), (_host["a"].Placement!.StripeFactor, _host["b"].Placement!.StripeFactor));

        _host.Rebalance = "now";
        _host.Run();
        Assert.Equal((4, 0), (_host["a"].Placement!.StripeFactor, _host["b"].Placement!.Generation));
    }

    [Fact]
    public void A_drain_is_held_while_the_data_does_not_fit()
    {
        _host.Nodes[0].Size = _host.Nodes[0].StoredBytes + (FakeNode.TitleBytes / 2);
        _host.Run(2);
        _host.Nodes[2].Member.Draining = true;
        _host.Run(60);
        Assert.Contains("a: Restriping needs 1 MB on storage-0", _host.Driver.Observe().DrainHeld, StringComparison.Ordinal);
        Assert.True(_host.Driver.Observe().Nodes[2].HoldsData);

        _host.Nodes[0].Size += FakeNode.TitleBytes;
        _host.Run(20);
        Assert.Equal(
            (null, false, 0),
            (_host.Driver.Observe().DrainHeld, _host.Driver.Observe().Nodes[2].HoldsData, _host.Nodes[2].Packs.Count));
    }

    [Fact]
    public void A_dead_node_is_drained_from_the_other_copies()
    {
        _host.Nodes[2].Up = false;
        _host.Nodes[2].Member.Draining = true;
        _host.Run();

        Assert.Equal((ObjectPhase.Ready, false), (_host["a"].Phase, _host.Driver.Observe().Nodes[2].HoldsData));
    }
}
