using CsCheck;
using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Operator.Scaling;
using Rondo.Protocol;
using static Rondo.Operator.Tests.Samples;

namespace Rondo.Operator.Tests.Scaling;

public sealed class AutoscalerTests
{
    private static readonly AutoscalingSpec Spec =
        new() { Interface = new() { MaxReplicas = 6 }, Storage = new() { MaxReplicas = 6 } };

    [Fact]
    public void It_grows_before_anyone_is_refused_but_not_for_a_spike()
    {
        Assert.Equal(2, new Tier(Role.Interface).Run(1.6, seconds: 10).Run(1, seconds: 10).Run(1.6, seconds: 10).Nodes);
        Assert.Equal(3, new Tier(Role.Interface).Run(1.6, seconds: 18).Nodes);
    }

    [Fact]
    public void Interface_nodes_go_after_a_long_quiet_and_storage_nodes_stay()
    {
        var front = new Tier(Role.Interface).Run(1.9, seconds: 20).Run(0, seconds: 280).Run(1.9, seconds: 2).Run(0, seconds: 280);
        Assert.Equal(3, front.Nodes);
        Assert.Equal(2, front.Run(0, seconds: 30).Nodes);
        Assert.Equal(3, new Tier(Role.Storage).Run(1.9, seconds: 20).Run(0, seconds: 1000).Nodes);
    }

    [Theory]
    [InlineData("Disk", 3, 2)]
    [InlineData("buffer", 2, 3)]
    [InlineData("Overhead", 2, 3)]
    [InlineData("Client", 2, 2)]
    public void Refusals_grow_the_tier_that_was_short_at_once(string resource, int storage, int front) => Assert.Equal(
        [storage, front],
        new[] { Role.Storage, Role.Interface }.Select(
            role => new Tier(role).Run(1, seconds: 2).Refuse(resource).Run(1, seconds: 2).Nodes));

    [Fact]
    public void Refusals_beside_idle_nodes_or_from_before_the_operator_started_add_nothing()
    {
        Assert.Equal(2, new Tier(Role.Storage).Run(0.1, seconds: 2).Refuse("Disk").Run(0.1, seconds: 2).Nodes);
        Assert.Equal(2, new Tier(Role.Storage).Refuse("Disk").Run(1, seconds: 4).Nodes);
    }

    [Theory]
    [InlineData(1.5, 0, 2)]
    [InlineData(1.7, 0, 3)]
    [InlineData(1.5, 1, 3)]
    [InlineData(0.1, 1, 2)]
    public void Storage_grows_when_it_is_nearly_full_or_has_no_room_for_a_title(double stored, int withoutRoom, int nodes) =>
        Assert.Equal(nodes, new Tier(Role.Storage) { Stored = stored, WithoutRoom = withoutRoom }.Run(0, seconds: 20).Nodes);

    [Fact]
    public void A_restarted_operator_keeps_the_size_and_a_higher_floor_wins()
    {
        Assert.Equal(5, new Tier(Role.Interface, chosen: 5).Run(0, seconds: 200).Nodes);
        Assert.Equal(8, new Tier(Role.Interface, chosen: 5, floor: 8).Run(0, seconds: 400).Nodes);
    }

    [Fact]
    public void Under_any_history_a_steady_load_ends_at_the_least_size_that_meets_the_target() =>
        Gen.Double[0, 8].Array[1, 6].ForAll(
        loads =>
        {
            var tier = new Tier(Role.Interface);
            Assert.All(loads, load => Assert.InRange(tier.Run(load, seconds: 100).Nodes, 2, 6));
            Assert.Equal(Math.Clamp((int)Math.Ceiling((loads[^1] / 0.7) - 1e-9), 2, 6), tier.Run(loads[^1], seconds: 700).Nodes);
        },
        count: 30);

    /// <summary>Nodes that appear at once and share an offered load evenly.</summary>
    private sealed class Tier(Role role, int? chosen = null, int floor = 2)
    {
        private readonly Autoscaler _autoscaler = new(chosen);
        private readonly ManagerReport _manager = new();
        private DateTimeOffset _now = Start;

        public int Nodes { get; private set; } = chosen ?? floor;

        /// <summary>In whole nodes.</summary>
        public double Stored { get; init; }

        public int WithoutRoom { get; init; }

        public Tier Refuse(string resource)
        {
            _manager.RefusedByResource[resource] = 3;
            return this;
        }

        public Tier Run(double load, int seconds)
        {
            var manager = new NodeObservation(
                new() { Name = "manager-0" }, new() { Manager = _manager }, Ready: true, HoldsData: false, Slow: false);
            for (var end = _now.AddSeconds(seconds); _now < end; _now = _now.AddSeconds(2))
            {
                var state = Healthy(role, [.. Enumerable.Repeat(Math.Min(1, load / Nodes), Nodes)]);
                foreach (var disk in state.Nodes.Values.Select(node => node.Report!.Storage).OfType<StorageReport>())
                {
                    disk.StoredBytes = (long)(1000 * Stored / Nodes);
                    disk.FreeBytes = 1000 - disk.StoredBytes;
                }

                var seen = Seen(manager) with { ObjectsWithoutRoom = WithoutRoom };
                Nodes = _autoscaler.Decide(Spec, state, seen, floor, int.MaxValue, _now).Replicas ?? floor;
            }

            return this;
        }
    }
}
