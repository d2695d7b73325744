using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Operator.Clusters;
using Rondo.Protocol;
using static Rondo.Operator.Tests.Samples;

namespace Rondo.Operator.Tests.Clusters;

public sealed class ClusterStatusTests
{
    private static readonly MediaClusterStatus AtRest = Describe(null, Seen(), load: 0, Start);

    [Fact]
    public void Neither_time_nor_load_changes_the_status() =>
        Assert.Equal(ApiJson.Write(AtRest), ApiJson.Write(Describe(AtRest, Seen(), load: 0.9, Start.AddDays(1))));

    [Fact]
    public void A_new_operator_does_not_call_the_cluster_unready_before_it_has_looked()
    {
        var blind = Seen() with { Settled = false, Ready = false, DataWhole = false, Objects = 0 };
        Assert.Equal(ApiJson.Write(AtRest), ApiJson.Write(Describe(AtRest, blind, load: 0, Start.AddDays(1))));
    }

    [Fact]
    public void A_held_drain_is_a_condition_and_a_warning()
    {
        var held = Describe(AtRest, Seen() with { DrainHeld = "No room." }, load: 0, Start.AddDays(1));

        var condition = held.Conditions.Single(found => found.Type == "DrainHeld");
        Assert.Equal(("True", 1, Start.AddDays(1).UtcDateTime),
            (condition.Status, condition.ObservedGeneration, condition.LastTransitionTime));
        Assert.Equal([new("DoesNotFit", "No room.", Warning: true)], ClusterStatuses.Changes(AtRest, held));
    }

    [Fact]
    public void Copies_on_one_host_are_a_condition_and_a_warning()
    {
        var shared = Describe(AtRest, Seen() with { SharedHosts = ["rack-1"] }, load: 0, Start.AddDays(1));

        var condition = shared.Conditions.Single(found => found.Type == "CopiesApart");
        Assert.Equal("False", condition.Status);
        Assert.Contains("rack-1", condition.Message, StringComparison.Ordinal);
        Assert.Equal([new("HostShared", condition.Message, Warning: true)], ClusterStatuses.Changes(AtRest, shared));
    }

    private static MediaClusterStatus Describe(
        MediaClusterStatus? before, ClusterObservation seen, double load, DateTimeOffset now)
    {
        var plans = Enum.GetValues<Role>()
            .Select(role => new Operator.Scaling.RoleSizing(Healthy(role, load), new(null), Wanted: 1, new(Staying: 1, Running: 1)));
        var found = new Findings([.. plans], seen, Rollout: new(), Volumes: null, Problems: [], Paused: false);
        return ClusterStatuses.Describe(Cluster() with { Status = before }, found, now);
    }
}
