using Rondo.Control.Objects;
using Rondo.Core.Planning;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Manager;
using Rondo.Protocol;
using Rondo.Simulation.Chaos;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>Ready means that a viewer is let in, also just after storage nodes have restarted.</summary>
public sealed class ReadinessTests
{
    private const string Title = "film";
    private const string Entry = "interface-0";

    private static readonly TimeSpan Lag = TimeSpan.FromSeconds(15);

    private readonly SimulatedCluster _cluster;
    private readonly Declarations _declared;
    private readonly SimulatedControl _control;

    public ReadinessTests()
    {
        var members = SimulatedCluster.MembersOf(RolePlan.For(3, 2, 2));
        _cluster = new(TestCluster.Plain, members, seed: 1, noisy: false, TestContext.Current.CancellationToken);
        _declared = new(TestCluster.Plain, members, _cluster.Time);
        members.ForEach(_cluster.Boot);
        _declared.Create(Title);
        _control = new(_cluster, _declared, new SimulatedIngests(_cluster, ChaosShape.Titles), _cluster.NewClock(), note: _ => { });
        RunUntil(() => Holds(Conditions.Complete) && _control.Observe().Ready);
    }

    [Theory]
    [InlineData("manager")]
    [InlineData(Entry)]
    public void A_restored_object_plays_as_soon_as_it_is_ready(string late)
    {
        var spec = _declared.Objects[Title].Spec;
        RestartStorage(late);
        _declared.Put(new() { Metadata = new() { Name = Title, Uid = "restored", Generation = 1 }, Spec = spec });

        RunUntil(() => Holds(Conditions.Ready));
        AssertPlays();
    }

    [Theory]
    [InlineData("manager")]
    [InlineData(Entry)]
    public void An_object_plays_as_soon_as_it_is_ready_again(string late)
    {
        RestartStorage(late);

        RunUntil(() => Holds(Conditions.Ready));
        AssertPlays();
    }

    [Fact]
    public void The_cluster_admits_viewers_as_soon_as_it_is_ready_again()
    {
        RestartStorage(late: "manager");

        RunUntil(() => _control.Observe().Ready);
        AssertPlays();
    }

    [Fact]
    public void An_object_plays_from_its_other_copies_while_a_restarted_node_answers_but_is_not_ready()
    {
        var node = _declared.Members[0];
        _cluster.Time.At(_cluster.Time.Now, _cluster.MachineOf(node).Process.Crash);
        RunUntil(() => !Holds(Conditions.Whole));
        _cluster.Boot(node);
        RunUntil(() => Holds(Conditions.Whole) && _cluster.Running<ManagerNode>().Any(manager =>
            manager.Describe().ReachedStorage.Contains(node.Name)));

        Assert.False(_cluster.MachineOf(node).Node.Ready);
        Assert.True(Holds(Conditions.Ready));
        AssertPlays();
    }

    private bool Holds(string condition) => Conditions.IsTrue(_declared.Objects[Title].Status, condition);

    private void RunUntil(Func<bool> done)
    {
        _cluster.Time.Run(_cluster.Time.Now + (2 * Lag), done);
        Assert.True(done(), _declared.Objects[Title].Status?.Message);
    }

    /// <param name="late">Starts the names of the nodes that find them later than control does, as with a stale address.</param>
    private void RestartStorage(string late)
    {
        var storage = _declared.Members.FindAll(member => member.Role == Role.Storage);
        var until = _cluster.Time.Now + Lag;
        _cluster.Wire.Partitions.Add((one, other) =>
            _cluster.Time.Now < until && one.StartsWith(late, StringComparison.Ordinal) && storage.Exists(node => node.Name == other));
        _cluster.Time.At(_cluster.Time.Now, () => storage.ForEach(node => _cluster.MachineOf(node).Process.Crash()));
        RunUntil(() => !Holds(Conditions.Ready) && !_control.Observe().Ready);
        storage.ForEach(_cluster.Boot);
    }

    private void AssertPlays()
    {
        var player = new Player(_cluster, TimeSpan.FromSeconds(30));
        var asked = _cluster.Time.Now;
        StreamStart? start = null;
        _cluster.Time.Start(async () => start = await player.OpenAsync(Title, Entry));
        RunUntil(() => start is not null);
        Assert.Null(start!.Refusal);

        RunUntil(() => player.Playhead.StartedAt is not null);
        Assert.InRange(player.Playhead.StartedAt!.Value - asked, TimeSpan.Zero, TimeSpan.FromSeconds(3));
    }
}
