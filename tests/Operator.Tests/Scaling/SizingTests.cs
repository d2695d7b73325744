using Rondo.Operator.Scaling;
using Rondo.Protocol;
using static Rondo.Operator.Tests.Samples;

namespace Rondo.Operator.Tests.Scaling;

public sealed class SizingTests
{
    [Fact]
    public void A_storage_node_goes_only_once_it_is_drained_and_known_to_be()
    {
        var five = Healthy(Role.Storage, 0, 0, 0, 0, 0);
        Assert.Equal(new(7, 7), Plan(five, 7));
        Assert.Equal(new(3, 5), Plan(five, 3));
        Assert.Equal(new(3, 5), Plan(five.Draining(3).Draining(4, holdsData: true), 3));
        Assert.Equal(new(3, 4), Plan(five.Draining(3, holdsData: true).Draining(4), 3));
        Assert.Equal(new(3, 5), Sizing.Plan(five.Draining(3).Draining(4), 3, settled: false, maySurge: true));
    }

    [Theory]
    [InlineData(true, "Empty")]
    [InlineData(false, "Unused")]
    public void A_claim_is_marked_empty_only_on_its_nodes_own_word(bool saidSo, string mark)
    {
        var role = Healthy(Role.Storage, 0, 0).Draining(1);
        role = role with { Nodes = role.Nodes.ToDictionary(node => node.Key, node => node.Value with { IsEmpty = saidSo }) };

        var plan = new RoleSizing(role, new(null), Wanted: 1, Plan(role, 1));

        Assert.Equal([null, mark, null], Enumerable.Range(0, 3).Select(ordinal => plan.VacancyOf(ordinal)?.ToString()));
    }

    [Fact]
    public void The_only_manager_gets_a_spare_before_it_is_replaced() =>
        Assert.Equal(new(2, 2), Plan(Healthy(Role.Manager, 0).AllOutdated(), 1));

    [Fact]
    public void An_interface_node_goes_when_its_viewers_fit_elsewhere_or_have_finished()
    {
        Assert.Equal(new(1, 1), Plan(Healthy(Role.Interface, 0.4, 0.4).Draining(1), 1));
        Assert.Equal(new(1, 1), Plan(Healthy(Role.Interface, 0.99, 0).Draining(1), 1));
        Assert.True(Plan(Healthy(Role.Interface, 0.6, 0.6).Draining(1), 1) is { Running: 2, Held: not null });
    }

    [Fact]
    public void An_upgrade_adds_an_interface_node_when_none_can_be_spared()
    {
        Assert.Equal(new(2, 2), Plan(Healthy(Role.Interface, 0.3, 0.3).AllOutdated(), 2));
        Assert.Equal(new(3, 3), Plan(Healthy(Role.Interface, 0.6, 0.6).AllOutdated(), 2));
        Assert.Equal(new(2, 2), Plan(Healthy(Role.Interface, 0).AllOutdated(), 1));

        // The added node stays in service until the node that restarted is ready again.
        Assert.Equal(new(2, 2), Plan(Healthy(Role.Interface, 0, 0.5).WithPod(0, pod => pod with { Ready = false }), 1));
        Assert.Equal(new(1, 2), Plan(Healthy(Role.Interface, 0, 0.5), 1));
    }

    [Fact]
    public void Autoscaling_stays_within_a_mesh()
    {
        var spec = Cluster(
            "{network: {topology: Mesh, rows: 2, columns: 4}, autoscaling: {scaleUpAfter: 0s, interface: {maxReplicas: 9}}}").Spec;
        RoleState[] roles = [Healthy(Role.Storage, 0, 0, 0, 0), Healthy(Role.Manager, 0), Healthy(Role.Interface, 1, 1)];
        Assert.Equal([4, 1, 3], new ClusterSizer(new() { Interface = new() { Autoscaled = 6 } })
            .Plan(spec, roles, Seen(), Start).Select(plan => plan.Wanted));
    }

    private static RoleSize Plan(RoleState role, int wanted) => Sizing.Plan(role, wanted, settled: true, maySurge: true);
}
