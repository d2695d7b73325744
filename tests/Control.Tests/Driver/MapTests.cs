using Rondo.Api.Objects;

namespace Rondo.Control.Tests.Driver;

public sealed class MapTests
{
    private readonly FakeHost _host = new();

    [Fact]
    public void A_change_to_one_object_costs_nothing_for_the_others_and_rest_costs_nothing_at_all()
    {
        _host.Options = _host.Options with { MaxIngests = 200 };
        _host.Restart();
        _host.PutTitles(200);
        _host.Run();
        Assert.All(_host.Objects.Values, resource => Assert.Equal(ObjectPhase.Ready, resource.Status!.Phase));
        _host.Run(20);

        var reconciles = _host.Reconciles;
        _host.Front.Pushes.Clear();
        _host.Run(5);
        Assert.Equal((reconciles, 0), (_host.Reconciles, _host.Front.Pushes.Count));

        _host.Put("title-7", "b");
        _host.Run();
        Assert.InRange(_host.Reconciles - reconciles, 1, 20);
        Assert.Equal(["title-7"], _host.Front.Pushes.SelectMany(push => push.Objects).Select(entry => entry.Name).Distinct());
    }

    [Fact]
    public void A_new_driver_pushes_nothing_until_it_has_seen_every_object_and_then_changes_no_status()
    {
        _host.Put("a");
        _host.Put("b");
        _host.PutRope("rope", "a", "b");
        _host.Run();
        var number = _host.Front.Map.Number;
        var writes = _host.StatusWrites;
        _host.Front.Pushes.Clear();

        _host.Postponed.Add("b");
        _host.Restart();
        _host.Run(30);
        Assert.Empty(_host.Front.Pushes);

        _host.Postponed.Clear();
        _host.Run();
        Assert.True(_host.Front.Map.Number > number);
        Assert.Equal(
            ["a", "b"],
            _host.Front.Pushes[0].Objects.Where(entry => entry.Current is not null).Select(entry => entry.Name).Order());
        Assert.Equal(writes, _host.StatusWrites);
    }

    [Fact]
    public void A_node_that_returns_with_a_higher_map_is_overtaken()
    {
        _host.Put("a");
        _host.Nodes[^1].Up = false;
        _host.Nodes[^1].Map = _host.Nodes[^1].Map with { Number = long.MaxValue / 2 };
        _host.Run(15);
        _host.Nodes[^1].Up = true;
        _host.Run();

        Assert.All(
            _host.Nodes, node => Assert.Equal((_host.Driver.Map.Number, "a"), (node.Map.Number, node.Map.Objects.Keys.Single())));
    }

    [Fact]
    public void An_object_is_ready_only_once_the_interface_nodes_know_it()
    {
        _host.Run();
        _host.Front.TakesMaps = false;
        _host.Put("a");
        _host.Run(60);
        Assert.Equal(ObjectPhase.Ingesting, _host["a"].Phase);

        _host.Front.TakesMaps = true;
        _host.Run(3);
        Assert.Equal(ObjectPhase.Ready, _host["a"].Phase);
    }

    [Fact]
    public void An_interface_node_that_never_reaches_a_storage_node_holds_up_objects_for_a_minute_and_no_longer()
    {
        _host.Front.CutOffFrom.Add("storage-1");
        _host.Put("a");
        _host.Run(55);
        Assert.Equal((ObjectPhase.Ingesting, false), (_host["a"].Phase, _host.Driver.Observe().Ready));

        _host.Run(10);
        Assert.Equal((ObjectPhase.Ready, true), (_host["a"].Phase, _host.Driver.Observe().Ready));
    }

    [Fact]
    public void Nodes_are_told_no_credential()
    {
        _host.Put("a");
        _host.Run();

        Assert.Contains(
            "\"https://REDACTED-1@example.org/a?sig=REDACTED-1\"", _host.Front.Map.Objects["a"].ResourceJson, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", _host.Front.Map.Objects["a"].ResourceJson, StringComparison.Ordinal);
    }

    [Fact]
    public void A_slow_disk_is_observed_and_announced()
    {
        _host.Run();
        var announced = 0;
        _host.Driver.ClusterChanged += () => announced++;
        _host.Nodes[1].Slowdown = 3;
        _host.Run();

        Assert.Equal("storage-1", Assert.Single(_host.Driver.Observe().Nodes, node => node.Slow).Member.Name);
        Assert.Equal(1, announced);
    }
}
