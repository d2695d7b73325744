using Rondo.Api.Objects;
using static Rondo.Protocol.PackSummary.Types;

namespace Rondo.Control.Tests.Driver;

public sealed class RepairTests
{
    private readonly FakeHost _host = new();

    [Fact]
    public void A_wiped_node_degrades_its_objects_and_is_rebuilt_a_few_at_a_time()
    {
        _host.PutTitles(5);
        _host.Run();
        _host.Nodes[1].Packs.Clear();
        _host.Nodes[1].FinishesRebuilds = false;
        _host.Run();
        Assert.Equal(
            (2, 5, false),
            (_host.Nodes[1].Packs.Count, _host.Driver.Observe().DegradedObjects, _host.Driver.Observe().DataWhole));
        Assert.Equal(["storage-1"], _host.Front.Map.Objects["title-4"].LackingNodes);

        _host.Nodes[1].FinishesRebuilds = true;
        _host.Run();
        Assert.Equal((5, 5, true), (_host.Nodes[1].Packs.Count, _host.Orders.Count, _host.Driver.Observe().DataWhole));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    public void Damage_that_no_copy_can_mend_is_reported_and_the_source_ingested_again(int copies, int damaged)
    {
        _host.Put("a", layout: new() { Copies = copies });
        _host.Run();
        _host.OnStart = order => _host.Commit(order, nodes: 0);
        foreach (var node in _host.Nodes[..damaged])
        {
            node.Packs[0].State = State.Damaged;
            node.FinishesRebuilds = false;
            node.RebuildFailure = "No good copy is left of chunk 3 of strand 0.";
        }

        _host.Run(60);
        Assert.Equal((ObjectPhase.Degraded, "DataLost"), (_host["a"].Phase, _host["a"].Conditions[2].Reason));

        _host.Commit(_host.Orders[1]);
        _host.Run();
        Assert.Equal(ObjectPhase.Ready, _host["a"].Phase);
        Assert.Equal(Enumerable.Repeat(_host.Orders[1].Id.Version, 4), _host.Packs.Select(pack => pack.Label.Id.Version));
    }

    [Fact]
    public void A_repair_that_only_waits_is_never_taken_for_a_loss()
    {
        _host.PutTitles(5);
        _host.Run();
        foreach (var node in _host.Nodes[..2])
        {
            node.Packs.ForEach(pack => pack.State = State.Damaged);
            node.FinishesRebuilds = false;
        }

        _host.Run(300);

        Assert.All(_host.Objects.Keys, name => Assert.StartsWith("Repair", _host[name].Conditions[2].Reason, StringComparison.Ordinal));
        Assert.Equal(5, _host.Orders.Count);
    }

    [Fact]
    public void A_node_that_is_only_away_costs_no_ingest()
    {
        _host.Put("a", layout: new() { Copies = 1 });
        _host.Run();
        _host.Nodes[0].Up = false;
        _host.Run(600);
        Assert.Equal((ObjectPhase.Degraded, "False"), (_host["a"].Phase, _host["a"].Conditions[0].Status));

        _host.Nodes[0].Up = true;
        _host.Run();
        Assert.Equal((ObjectPhase.Ready, 1), (_host["a"].Phase, _host.Orders.Count));
    }
}
