using Rondo.Api.Objects;

namespace Rondo.Control.Tests.Driver;

public sealed class RopeTests
{
    private readonly FakeHost _host = new();

    [Fact]
    public void A_cycle_fails_both_ropes_until_one_is_changed()
    {
        _host.Put("a");
        _host.PutRope("x", "a", "y");
        _host.PutRope("y", "x");
        _host.Run();
        Assert.Equal(ObjectPhase.Failed, _host["y"].Phase);
        Assert.Contains("x -> y -> x", _host["x"].Message, StringComparison.Ordinal);

        _host.PutRope("y", "a", "a");
        _host.Run();
        Assert.Equal((ObjectPhase.Ready, 30), (_host["x"].Phase, _host["x"].Duration!.Value.Value.TotalSeconds));
    }

    [Fact]
    public void A_rope_that_cannot_play_replaces_nothing_until_it_can_even_across_a_restart()
    {
        _host.Put("a");
        _host.Run();
        var version = _host["a"].Version;

        _host.PutRope("a", "b");
        _host.Run();
        _host.Restart();
        _host.Run();
        Assert.Equal(("Its part b does not exist. The previous version still plays.", version), (_host["a"].Message, _host["a"].Version));

        _host.Put("b");
        _host.Run(seconds: 30);
        Assert.Equal((ObjectPhase.Ready, null, "b"), (_host["a"].Phase, _host["a"].Version, _host["a"].Rope!.Parts[0].Object));
    }

    [Fact]
    public void Parts_are_held_through_nested_ropes_and_across_a_restart()
    {
        _host.Put("a");
        _host.PutRope("inner", "a");
        _host.PutRope("outer", "inner");
        _host.Run();
        _host.Delete("a");
        _host.Delete("inner");
        _host.Restart();
        _host.Run();
        Assert.StartsWith("Deletion is held: it is a part of outer.", _host["a"].Message, StringComparison.Ordinal);
        Assert.Equal((ObjectPhase.Ready, 4), (_host["outer"].Phase, _host.Packs.Count()));

        _host.Delete("outer");
        _host.Run();
        Assert.Equal((0, 0), (_host.Objects.Count, _host.Packs.Count()));
    }

    [Fact]
    public void An_object_that_becomes_a_rope_gives_up_its_data_and_can_go_back()
    {
        _host.Put("a");
        _host.Put("b");
        _host.Run();
        _host.PutRope("b", "a");
        _host.Run();
        Assert.Equal((ObjectPhase.Ready, 4), (_host["b"].Phase, _host.Packs.Count()));

        _host.Put("b");
        _host.Run();
        Assert.Equal((ObjectPhase.Ready, 8), (_host["b"].Phase, _host.Packs.Count()));
    }
}
