using Prometheus;
using Rondo.Api.Clusters;
using Rondo.Operator.Builders;
using Rondo.Operator.Runtime;
using Rondo.Operator.Scaling;

namespace Rondo.Operator.Clusters;

/// <summary>Each cluster's status as metrics, for alerts.</summary>
internal sealed class ClusterMetrics(IMetricFactory factory)
{
    private readonly Gauge _conditions = factory.CreateGauge(
        "rondo_cluster_condition", "1 while a condition of the MediaCluster is true.", ["namespace", "media_cluster", "condition"]);

    private readonly Gauge _nodes = factory.CreateGauge(
        "rondo_cluster_nodes", "Nodes that are desired, running, ready and updated.",
        ["namespace", "media_cluster", "role", "state"]);

    private readonly Gauge _objects = factory.CreateGauge(
        "rondo_cluster_objects", "The cluster's objects.", ["namespace", "media_cluster"]);

    private readonly Gauge _degraded = factory.CreateGauge(
        "rondo_cluster_degraded_objects", "Objects that lack a copy of some chunk.", ["namespace", "media_cluster"]);

    private readonly Gauge _withoutRoom = factory.CreateGauge(
        "rondo_cluster_objects_without_room", "Objects that cannot be stored, repaired or moved for want of space.",
        ["namespace", "media_cluster"]);

    private readonly Gauge _expiry = factory.CreateGauge(
        "rondo_cluster_certificate_expiry_timestamp_seconds", "When the nodes' certificates run out.",
        ["namespace", "media_cluster"]);

    public void Show(ResourceKey cluster, MediaClusterStatus status, DateTimeOffset? certificatesExpire)
    {
        var (space, name) = cluster;
        foreach (var condition in status.Conditions)
        {
            _conditions.WithLabels(space, name, condition.Type).Set(condition.Status == "True" ? 1 : 0);
        }

        foreach (var role in Names.Roles)
        {
            var nodes = ClusterSizer.StatusOf(status, role)!;
            _nodes.WithLabels(space, name, Names.Of(role), "desired").Set(nodes.Desired);
            _nodes.WithLabels(space, name, Names.Of(role), "running").Set(nodes.Replicas);
            _nodes.WithLabels(space, name, Names.Of(role), "ready").Set(nodes.Ready);
            _nodes.WithLabels(space, name, Names.Of(role), "updated").Set(nodes.Updated);
        }

        _objects.WithLabels(space, name).Set(status.Objects);
        _degraded.WithLabels(space, name).Set(status.DegradedObjects);
        _withoutRoom.WithLabels(space, name).Set(status.ObjectsWithoutRoom);
        if (certificatesExpire is { } moment)
        {
            _expiry.WithLabels(space, name).Set(moment.ToUnixTimeSeconds());
        }
    }

    public void Hide(ResourceKey cluster)
    {
        foreach (var gauge in new[] { _conditions, _nodes, _objects, _degraded, _withoutRoom, _expiry })
        {
            foreach (var labels in gauge.GetAllLabelValues()
                .Where(labels => labels[0] == cluster.Namespace && labels[1] == cluster.Name))
            {
                gauge.RemoveLabelled(labels);
            }
        }
    }
}
