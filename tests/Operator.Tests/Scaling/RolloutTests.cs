using Rondo.Operator.Scaling;
using Rondo.Protocol;
using static Rondo.Operator.Tests.Samples;

namespace Rondo.Operator.Tests.Scaling;

public sealed class RolloutTests
{
    private static readonly RoleState Storage = Healthy(Role.Storage, 0, 0).AllOutdated();
    private static readonly RoleState Interface = Healthy(Role.Interface, 0, 0).AllOutdated();

    [Fact]
    public void Pods_are_replaced_one_at_a_time_with_a_rest_between()
    {
        var roles = new[] { Storage, Interface };
        var now = Start;
        var order = new List<(Role, int)>();
        while (Next(roles, now).Replace is var (role, ordinal))
        {
            order.Add((role, ordinal));
            var index = role == Role.Storage ? 0 : 1;
            roles[index] = roles[index].WithPod(ordinal, pod => pod with { Terminating = true });
            Assert.Null(Next(roles, now).Replace);
            roles[index] = roles[index].WithPod(
                ordinal, pod => new(ordinal, Ready: true, now, Outdated: false, Terminating: false));
            Assert.Null(Next(roles, now).Replace);
            now += Rollout.MinReadyTime;
        }

        Assert.Equal([(Role.Storage, 1), (Role.Storage, 0), (Role.Interface, 1), (Role.Interface, 0)], order);
        Assert.Equal(new(), Next(roles, now));
    }

    [Fact]
    public void Storage_waits_for_whole_data() =>
        Assert.Equal(new(WaitingFor: "every object to have all its copies"),
            Rollout.Next([Storage, Interface], settled: true, dataWhole: false, Start));

    [Fact]
    public void A_bad_template_stops_at_its_first_pod_and_a_corrected_one_replaces_that_pod()
    {
        var stuck = Storage.WithPod(1, pod => pod with { Ready = false, Outdated = false });
        Assert.Equal(new(WaitingFor: "storage-1 to be ready"), Next([stuck, Interface], Start));
        Assert.Equal((Role.Storage, 1), Next([stuck.AllOutdated(), Interface], Start).Replace);
    }

    [Fact]
    public void All_pods_go_together_once_a_new_one_is_ready_and_no_old_one_speaks_its_protocol()
    {
        NodeReport ready = new() { Ready = true };
        Assert.False(Next([WithNewPod(ready, ready)], Start).AllTogether);
        Assert.False(Next([WithNewPod(null, null)], Start).AllTogether);
        Assert.True(Next([WithNewPod(new() { Ready = true, Protocol = 1 }, ready)], Start).AllTogether);
        Assert.True(Next([WithNewPod(ready, null)], Start).AllTogether);
        Assert.False(Rollout.Next([WithNewPod(ready, null)], settled: false, dataWhole: false, Start).AllTogether);

        static RoleState WithNewPod(NodeReport? ofNew, NodeReport? ofOld) =>
            Reporting(Storage.WithPod(1, pod => pod with { Outdated = false }), ordinal => ordinal == 1 ? ofNew : ofOld);
    }

    [Fact]
    public void When_no_old_pod_can_be_asked_one_manager_tries_the_new_image()
    {
        var storage = Reporting(Storage, _ => null);
        var managers = storage with { Role = Role.Manager };

        Assert.Equal(Role.Manager, Next([storage, managers], Start).Replace?.Role);
        Assert.Null(Next([storage, managers.WithPod(1, pod => pod with { Outdated = false })], Start).Replace);
    }

    private static RoleState Reporting(RoleState role, Func<int, NodeReport?> reportOf) => role with
    {
        Nodes = role.Nodes.ToDictionary(
            node => node.Key, node => node.Value with { Report = reportOf(node.Key), Ready = reportOf(node.Key)?.Ready == true }),
    };

    private static RolloutStep Next(RoleState[] roles, DateTimeOffset now) =>
        Rollout.Next(roles, settled: true, dataWhole: true, now);
}
