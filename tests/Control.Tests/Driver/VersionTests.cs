using Rondo.Api.Objects;

namespace Rondo.Control.Tests.Driver;

public sealed class VersionTests
{
    private readonly FakeHost _host = new();

    [Fact]
    public void A_version_that_some_node_did_not_commit_never_plays_and_leaves_nothing()
    {
        _host.OnStart = order => _host.Commit(order, nodes: 3);
        _host.Put("a");
        _host.Run();
        Assert.Equal((ObjectPhase.Ingesting, null), (_host["a"].Phase, _host.Front.Map.Objects["a"].Current));

        _host.Commit(_host.Orders[0], nodes: 3, new("NotMedia", "It is not media.", Transient: false));
        _host.Run();
        _host.Restart();
        _host.Run(600);

        Assert.Equal((ObjectPhase.Failed, "It is not media."), (_host["a"].Phase, _host["a"].Message));
        Assert.Equal((1, 0, 0), (_host.Orders.Count, _host.Packs.Count(), _host.Runs.Count));
    }

    [Fact]
    public void A_transient_failure_is_retried_with_growing_delays_until_it_succeeds()
    {
        _host.OnStart = order => _host.Commit(order, nodes: 0, new("SourceUnreachable", "No answer.", Transient: true));
        _host.Put("a");
        _host.Run(120);
        Assert.Equal((ObjectPhase.Failed, 6), (_host["a"].Phase, _host.Orders.Count));

        _host.OnStart = null;
        _host.Run(120);
        Assert.Equal((ObjectPhase.Ready, null), (_host["a"].Phase, _host["a"].Failure));
    }

    [Fact]
    public void Ingests_are_limited_in_number_and_outlive_their_driver()
    {
        _host.OnStart = order => _host.Commit(order, nodes: 0);
        _host.PutTitles(5);
        _host.Run();
        _host.Restart();
        _host.Run();
        Assert.Equal(2, _host.Orders.Count);

        _host.OnStart = null;
        _host.Orders.ToList().ForEach(order => _host.Commit(order));
        _host.Run();
        Assert.Equal(5, _host.Orders.Count);
        Assert.All(_host.Objects.Keys, name => Assert.Equal(ObjectPhase.Ready, _host[name].Phase));
    }

    [Fact]
    public void An_ingest_that_succeeded_is_not_deleted_because_its_nodes_are_silent()
    {
        _host.OnStart = order => _host.Commit(order, nodes: 0);
        _host.Put("a");
        _host.Run();
        var storage = _host.Nodes.FindAll(node => node.Member.Role == Protocol.Role.Storage);
        storage.ForEach(node => node.Up = false);
        _host.Commit(_host.Orders[0]);
        _host.Restart();
        _host.Run(60);

        storage.ForEach(node => node.Up = true);
        _host.Run();

        Assert.Equal((ObjectPhase.Ready, _host.Orders[0].Id.Version), (_host["a"].Phase, _host["a"].Version));
    }

    [Fact]
    public void An_old_version_stays_until_the_new_is_on_record_and_its_viewers_have_finished()
    {
        _host.Put("a");
        _host.Run();
        var old = _host.Front.Map.Objects["a"].Current;

        _host.StoresStatus = false;
        _host.Put("a", "b");
        _host.Run(60);
        Assert.NotEqual(old.Id, _host.Front.Map.Objects["a"].Current.Id);
        Assert.Equal(8, _host.Packs.Count());

        _host.Front.InUse.Add(old.Id);
        _host.Run(2);
        _host.StoresStatus = true;
        _host.Restart();
        _host.Run(60);
        Assert.Equal([old], _host.Front.Map.Objects["a"].Retired);
        Assert.Equal(8, _host.Packs.Count());

        _host.Front.InUse.Clear();
        _host.Run();
        Assert.Empty(_host.Front.Map.Objects["a"].Retired);
        Assert.Equal(Enumerable.Repeat(_host["a"].Version, 4), _host.Packs.Select(pack => pack.Label.Id.Version));
    }

    [Fact]
    public void Recreated_objects_adopt_their_data_even_with_a_node_away()
    {
        _host.Put("a");
        _host.Run();
        var version = _host["a"].Version;
        _host.Objects.Clear();
        _host.Nodes[2].Up = false;
        _host.Restart();
        _host.Run(30);
        Assert.Equal(["a"], _host.Driver.Observe().Unclaimed);

        _host.Put("a");
        _host.Run();
        Assert.Equal((ObjectPhase.Degraded, version, 1), (_host["a"].Phase, _host["a"].Version, _host.Orders.Count));
    }

    [Fact]
    public void A_node_back_with_an_old_volume_loses_its_stale_pack_and_gets_the_new()
    {
        _host.Put("a");
        _host.Run();
        var old = _host.Nodes[0].Packs.Single().Label;
        _host.Put("a", "b");
        _host.Run();
        _host.Restart();
        _host.Nodes[0].Packs.Clear();
        _host.Nodes[0].Store(old);
        _host.Front.Pushes.Clear();
        _host.Run();

        Assert.All(
            _host.Front.Pushes.SelectMany(push => push.Objects),
            entry => Assert.DoesNotContain(old, entry.Retired.Append(entry.Current)));
        Assert.Equal(Enumerable.Repeat(_host["a"].Version, 4), _host.Packs.Select(pack => pack.Label.Id.Version));
    }
}
