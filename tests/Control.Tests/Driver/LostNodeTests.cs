using Rondo.Api.Objects;
using Rondo.Api.Values;

namespace Rondo.Control.Tests.Driver;

public sealed class LostNodeTests
{
    private const int RebuildAfter = 60;

    private FakeHost _host = null!;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_dead_or_hung_node_is_placed_around_at_once_and_its_copies_are_rebuilt_after_the_set_time(bool hangs)
    {
        Start(storage: 4, titles: 3);
        _host.Nodes[1].Up = hangs;
        _host.Nodes[1].DiskHangs = hangs;
        _host.Put("late");
        _host.Run(20);
        Assert.Equal((ObjectPhase.Ready, 3), (_host["late"].Phase, _host["late"].Placement!.Nodes.Count));
        Assert.Contains("storage-1", _host["title-0"].Placement!.Nodes);
        Assert.StartsWith("storage-1 is away. Unless it returns", _host.Driver.Observe().Healing, StringComparison.Ordinal);

        _host.Run(RebuildAfter);
        Assert.True(_host.Driver.Observe() is { Ready: true, DataWhole: true, Healing: null });
        Assert.All(_host.Objects.Keys, name => Assert.Equal((3, 2), (_host[name].Placement!.Nodes.Count, _host[name].Placement!.Copies)));

        var reconciles = _host.Reconciles;
        _host.Run(30);
        Assert.Equal(reconciles, _host.Reconciles);
    }

    [Fact]
    public void An_object_whose_only_copies_are_on_lost_nodes_is_ingested_again_after_the_set_time()
    {
        Start(storage: 4, titles: 1);
        var first = _host["title-0"];
        foreach (var node in _host.Nodes.Where(node => first.Placement!.Nodes.Take(2).Contains(node.Member.Name)))
        {
            node.Up = false;
        }

        _host.Run(RebuildAfter / 2);
        Assert.Single(_host.Orders);

        _host.Run(RebuildAfter);
        Assert.Equal(ObjectPhase.Ready, _host["title-0"].Phase);
        Assert.NotEqual(first.Version, _host["title-0"].Version);
    }

    [Fact]
    public void Damage_that_only_a_lost_node_could_mend_has_the_source_ingested_again()
    {
        Start(storage: 4, titles: 1);
        var first = _host["title-0"];
        var holders = _host.Nodes.FindAll(node => first.Placement!.Nodes.Take(2).Contains(node.Member.Name));
        holders[0].Up = false;
        holders[1].Packs[0].State = Protocol.PackSummary.Types.State.Damaged;
        holders[1].FinishesRebuilds = false;
        holders[1].RebuildFailure = "No copy of chunk 1 of strand 0 can be reached.";

        _host.Run(RebuildAfter / 2);
        Assert.Single(_host.Orders);

        _host.Run(RebuildAfter);
        Assert.NotEqual(first.Version, _host["title-0"].Version);
    }

    [Fact]
    public void A_lost_node_that_returns_is_cleaned_up_and_used_again()
    {
        Start(storage: 4, titles: 3);
        _host.Nodes[1].Up = false;
        _host.Run(RebuildAfter + 20);
        _host.Delete("title-2");
        _host.Run();

        _host.Restart();
        _host.Nodes[1].Up = true;
        _host.Run(30);

        var held = _host.Nodes[1].Packs.Select(pack => (pack.Label.Id.Name, pack.Label.Generation));
        Assert.Equal([("title-0", 2), ("title-1", 2)], held.Order());
        Assert.Equal((8, 3), (_host.Packs.Count(), _host.Orders.Count));
    }

    [Fact]
    public void With_nodes_to_spare_only_the_lost_nodes_share_is_written_and_a_restore_finds_the_result()
    {
        Start(storage: 10, titles: 20);
        var written = _host.Nodes.Sum(node => node.WrittenBytes);
        _host.Nodes[1].Up = false;
        _host.Run(RebuildAfter + 40);
        Assert.Equal(written + _host.Nodes[1].StoredBytes, _host.Nodes.Sum(node => node.WrittenBytes));

        var placements = _host.Objects.Keys.ToDictionary(name => name, name => _host[name].Placement!.Nodes);
        _host.Objects.Clear();
        _host.Restart();
        _host.PutTitles(20);
        _host.Run(30);
        Assert.All(placements, pair => Assert.Equal(pair.Value, _host[pair.Key].Placement!.Nodes));
        Assert.Equal((true, 20), (_host.Driver.Observe().DataWhole, _host.Orders.Count));
    }

    [Fact]
    public void Objects_with_the_fewest_copies_left_are_rebuilt_first_and_the_time_left_is_given()
    {
        Start(storage: 4, titles: 0);
        for (var n = 0; n < 40; n++)
        {
            _host.Put($"title-{n}", layout: new() { Copies = n < 30 ? 3 : 2 });
        }

        _host.Run(40);
        _host.Nodes[1].Up = false;
        _host.Run(RebuildAfter);
        bool IsWhole(int n) => _host[$"title-{n}"].Phase == ObjectPhase.Ready;
        while (!Enumerable.Range(30, 10).All(IsWhole))
        {
            _host.Run(0.25);
        }

        // Two had their permits before the others were looked at.
        Assert.InRange(Enumerable.Range(0, 30).Count(IsWhole), 0, 2);
        _host.Run(3);
        Assert.EndsWith("That will take a minute or two.", _host.Driver.Observe().Healing, StringComparison.Ordinal);
    }

    [Fact]
    public void A_new_node_that_cannot_start_holds_up_nothing()
    {
        Start(storage: 4, titles: 2);
        _host.AddStorage().Up = false;
        _host.Nodes[0].Member.Draining = true;
        _host.Put("late");
        _host.Delete("title-0");
        _host.Run(30);

        Assert.Equal(["late", "title-1"], _host.Objects.Keys.Order());
        Assert.True(_host.Driver.Observe() is { Ready: true, DataWhole: true, Nodes: [{ HoldsData: false }, ..] });
    }

    [Fact]
    public void No_object_gets_fewer_copies_because_a_node_is_away()
    {
        Start(storage: 2, titles: 1);
        _host.Nodes[1].Up = false;
        _host.Run(2);
        _host.Put("late");
        _host.Run(2 * RebuildAfter);

        Assert.Equal((2, "Waiting for storage-1."), (_host["title-0"].Placement!.Copies, _host["late"].Message));
    }

    [Fact]
    public void Any_node_can_be_retired_and_one_with_no_room_for_its_pack_is_left()
    {
        Start(storage: 5, titles: 2);
        _host.Spec = _host.Spec with { Storage = _host.Spec.Storage with { RetiredNodes = ["storage-1"] } };
        _host.Run(20);
        Assert.True(_host.Driver.Observe().Nodes[1] is { HoldsData: false, IsEmpty: true, IsUnused: true });

        _host.Nodes[2].Packs.Clear();
        _host.Nodes[2].Size = 0;
        _host.Run(20);
        Assert.Equal(["storage-0", "storage-3", "storage-4"], _host["title-0"].Placement!.Nodes.Order());
        Assert.True(_host.Driver.Observe().DataWhole);
    }

    private void Start(int storage, int titles)
    {
        _host = new(storage) { Spec = new() { Storage = new() { RebuildAfter = Duration.FromSeconds(RebuildAfter) } } };
        _host.PutTitles(titles);
        _host.Run(20);
    }
}
