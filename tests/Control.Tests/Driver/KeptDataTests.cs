using Rondo.Api.Objects;
using Rondo.Api.Values;

namespace Rondo.Control.Tests.Driver;

public sealed class KeptDataTests
{
    private readonly FakeHost _host = new();
    private readonly MediaObjectStatus _first;

    public KeptDataTests()
    {
        _host.Spec = new() { Deletion = new() { KeepFor = Duration.FromSeconds(100), KeepDeleted = true } };
        _host.PutUpload("a", "one");
        _host.Run();
        _first = _host["a"];
    }

    private IEnumerable<string> Versions => _host.Packs.Select(pack => pack.Label.Id.Version).Distinct().Order();

    [Fact]
    public void A_replaced_version_and_its_upload_stay_for_the_grace_through_a_restart_and_cost_no_work_meanwhile()
    {
        _host.PutUpload("a", "two");
        _host.Run();
        _host.Restart();
        _host.Run(20);
        var reconciles = _host.Reconciles;
        _host.Run(50);
        Assert.Equal([_first.Version, _host["a"].Version], Versions);
        Assert.Equal(["two", "one"], _host.LastSweep!.ByObject["a"]);
        Assert.Empty(_host.Front.Map.Objects["a"].Retired);
        Assert.InRange(_host.Reconciles - reconciles, 0, 2);

        _host.Run(40);
        Assert.Equal([_host["a"].Version], Versions);
        Assert.Equal(["two"], _host.LastSweep.ByObject["a"]);
        Assert.Null(_host["a"].KeptVersions);
    }

    [Fact]
    public void A_version_that_was_gone_back_to_stays_current_when_its_replacement_has_expired()
    {
        _host.PutUpload("a", "two");
        _host.Run();
        _host.Annotate("a", ObjectAnnotations.Revert, $"{_first.Version}@{_host["a"].MadeFrom!.Fingerprint}");
        _host.Run();
        _host.Restart();
        _host.Run(200);
        _host.Restart();
        _host.Run();

        Assert.Equal((ObjectPhase.Ready, _first.Version, 2), (_host["a"].Phase, _host["a"].Version, _host.Orders.Count));
        Assert.Equal([_first.Version], Versions);
        Assert.Contains("one", _host.LastSweep!.ByObject["a"]);
    }

    [Fact]
    public void A_deleted_objects_data_is_not_its_namesakes_and_goes_at_its_own_time()
    {
        _host.Delete("a");
        _host.Run();
        Assert.Equal(["a"], _host.LastSweep!.Undecided);
        _host.PutUpload("a", "two");
        _host.Run(50);
        Assert.NotEqual(_first.Id, _host["a"].Id);
        Assert.Equal([_first.Version, _host["a"].Version], Versions);

        _host.Restart();
        _host.Run(60);
        Assert.Equal([_host["a"].Version], Versions);
        Assert.Empty(_host.LastSweep.Undecided!);
        Assert.Empty(_host.Driver.Observe().Deletions);
    }

    [Fact]
    public void Data_that_an_object_finds_under_its_name_is_kept_although_the_cluster_asks_for_no_grace()
    {
        _host.Spec = new();
        _host.Objects.Clear();
        _host.Restart();
        _host.Run();
        Assert.Equal(["a"], _host.LastSweep!.Undecided);

        _host.PutUpload("a", "two");
        _host.Run(600);

        Assert.Equal(_first.Version, Assert.Single(_host["a"].KeptVersions!).Version);
        Assert.Equal([_first.Version, _host["a"].Version], Versions);
    }

    [Fact]
    public void A_kept_version_says_that_it_holds_up_a_drain()
    {
        _host.PutUpload("a", "two");
        _host.Run();
        _host.Nodes[3].Member.Draining = true;
        _host.Run(30);
        Assert.Contains("lower deletion.keepFor", _host.Driver.Observe().DrainHeld, StringComparison.Ordinal);

        _host.Run(100);
        Assert.False(_host.Driver.Observe().Nodes[3].HoldsData);
    }
}
