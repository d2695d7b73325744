using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Control.Objects;

namespace Rondo.Control.Tests.Driver;

public sealed class FinishingTests
{
    private const int Spans = 4;

    private readonly FakeHost _host = new();
    private bool _ingestsHang;

    public FinishingTests() => _host.OnStart = order =>
    {
        _host.Nodes.ForEach(node => node.Unfinished.UnionWith(order.Finish is null ? [order.Id.Version] : []));
        _host.Commit(order, nodes: order.Finish is null && !_ingestsHang ? int.MaxValue : 0);
    };

    [Fact]
    public void An_object_is_Ready_throughout_and_Complete_when_its_finished_version_plays()
    {
        _host.Put("a");
        _host.Run();
        var first = _host["a"].Version;
        StoreSpan("a", 0);
        _host.Run(5);
        StoreSpan("a", 1);
        _host.Run(2);
        Assert.Equal((ObjectPhase.Ready, false, 50), (_host["a"].Phase, IsComplete("a"), _host["a"].Progress));
        Assert.InRange(_host["a"].TimeLeft!.Value.Value.TotalSeconds, 8, 12);

        _host.Commit(OrderOf("a"));
        for (var step = 0; step < 40; step++)
        {
            _host.Run(0.25);
            Assert.Equal((ObjectPhase.Ready, 1), (_host["a"].Phase, _host["a"].Strands?.Count));
        }

        Assert.Equal((true, first, 2), (IsComplete("a"), _host["a"].MadeFrom!.FirstVersion, _host.Orders.Count));
        Assert.All(_host.Packs, pack => Assert.Equal(_host["a"].Version, pack.Label.Id.Version));
    }

    [Fact]
    public void Spans_outlive_a_failed_run_and_a_restart_but_not_their_object()
    {
        _host.Put("a");
        _host.Run();
        StoreSpan("a", 2);
        _host.Commit(OrderOf("a"), nodes: 0, IngestFailure.Parse(null, "killed"));
        _host.Run(1);
        Assert.Equal((ObjectPhase.Ready, IngestFailure.Interrupted), (_host["a"].Phase, _host["a"].Failure?.Reason));

        _host.Restart();
        _host.Run();
        _host.Restart();
        _host.Run();
        Assert.Equal((3, 2, Spans - 1), (_host.Orders.Count, OrderOf("a").Finish!.Done.Single(), OrderOf("a").Finish!.Missing));
        Assert.Empty(_host.Driver.Observe().Unclaimed);

        _host.Delete("a");
        for (var step = 0; step < 40 && _host.Objects.ContainsKey("a"); step++)
        {
            _host.Run(0.25);
        }

        Assert.Equal((0, 0), (_host.Objects.Count, _host.Packs.Count()));
    }

    [Fact]
    public void An_upload_passes_an_import_and_no_ladder_starts_while_one_of_those_waits()
    {
        _ingestsHang = true;
        for (var n = 0; n < 30; n++)
        {
            _host.Put($"import-{n}", IngestPriority.Bulk);
            _host.Run(n == 0 ? 3 : 0.25);
        }

        _host.Run();
        _ingestsHang = false;
        _host.Put("upload");
        _host.Run();

        Assert.Equal((ObjectPhase.Ready, 1), (_host["upload"].Phase, _host["upload"].QueuePlace));
        Assert.Equal([1, 5, 10, 20, 50], ((int[])[2, 6, 7, 21, 22]).Select(n => _host[$"import-{n}"].QueuePlace));
        Assert.DoesNotContain(_host.Orders, order => order.Finish is not null);

        _host.Put("import-29", IngestPriority.Urgent);
        _host.Delete("import-2");
        _host.Run();
        Assert.Equal(ObjectPhase.Ready, _host["import-29"].Phase);
        Assert.Equal((5, 20), (_host["import-7"].QueuePlace, _host["import-22"].QueuePlace));
    }

    [Fact]
    public void Long_work_yields_to_more_urgent_work_when_its_next_span_is_stored_and_then_goes_on()
    {
        _host.Put("bulk", IngestPriority.Bulk);
        _host.Run();
        _host.Put("urgent", IngestPriority.Urgent);
        _host.Run();
        Assert.Equal(2, _host.Runs.Count);

        StoreSpan("bulk", 0);
        _host.Run();
        Assert.Equal(("urgent", 1), (_host.Runs.Keys.Single().Name, _host["bulk"].QueuePlace));

        _host.Commit(OrderOf("urgent"));
        _host.Run();
        Assert.Equal(("bulk", 0), (_host.Runs.Keys.Single().Name, OrderOf("bulk").Finish!.Done.Single()));
    }

    [Fact]
    public void A_run_that_only_stored_spans_is_followed_by_one_that_joins_them()
    {
        _host.Put("a");
        _host.Run();
        StoreSpan("a", 0);
        _host.Runs.Clear();
        _host.Run();
        Assert.True(OrderOf("a").Finish!.MaySpread);

        Enumerable.Range(1, Spans - 1).ToList().ForEach(index => StoreSpan("a", index));
        _host.Runs[OrderOf("a").Id] = _host.Runs[OrderOf("a").Id] with { State = IngestState.Succeeded };
        _host.Run();

        Assert.Equal((false, 1), (OrderOf("a").Finish!.MaySpread, _host.Runs.Count));
    }

    private bool IsComplete(string name) => Conditions.IsTrue(_host[name], Conditions.Complete);

    private IngestOrder OrderOf(string name) => _host.Orders.Last(order => order.Id.Name == name);

    private void StoreSpan(string name, int index) => _host.Nodes[0].Store(new()
    {
        Id = new() { Name = SpanPacks.NameOf(name), Version = SpanPacks.VersionOf(OrderOf(name).Finish!.SpansKey, new(index, Spans)) },
        Placement = new() { Nodes = { "storage-0" }, StripeFactor = 1, Copies = 1 },
    });
}
