using System.Text;
using Rondo.Api.Clusters;
using Rondo.Api.Manifests;
using Rondo.Control.Driver;
using Rondo.Operator.Builders;
using Rondo.Operator.Scaling;
using Rondo.Protocol;

namespace Rondo.Operator.Tests;

internal static class Samples
{
    public static readonly DateTimeOffset Start = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static OperatorOptions Options { get; } = new() { Image = "rondo:1", OwnNamespace = "rondo-system" };

    public static MediaCluster Cluster(string spec = "{}")
    {
        var yaml = $"apiVersion: rondo.media/v1alpha1\nkind: MediaCluster\nmetadata: {{name: demo, namespace: tv}}\nspec: {spec}";
        var cluster = ManifestReader.Read(Encoding.UTF8.GetBytes(yaml), "demo.yaml").Clusters.Single().Resource;
        cluster.Metadata.Uid = "uid-1";
        cluster.Metadata.Generation = 1;
        return cluster;
    }

    /// <summary>A role whose nodes have long been ready, each with the given share reserved.</summary>
    public static RoleState Healthy(Role role, params double[] reserved) => new(
        role,
        reserved.Length,
        [.. reserved.Select(
            (_, ordinal) => new PodState(ordinal, Ready: true, Start.AddHours(-1), Outdated: false, Terminating: false))],
        reserved.Index().ToDictionary(node => node.Index, node => new NodeObservation(
            new() { Name = Names.Node(role, node.Index), Role = role },
            role == Role.Storage
                ? new() { Storage = new() { Reserved = node.Item } }
                : new() { Interface = new() { Reserved = node.Item, Streams = (int)(node.Item * 100) } },
            Ready: true,
            HoldsData: role == Role.Storage,
            Slow: false)));

    public static RoleState WithPod(this RoleState role, int ordinal, Func<PodState, PodState> change) =>
        role with { Pods = [.. role.Pods.Select(pod => pod.Ordinal == ordinal ? change(pod) : pod)] };

    public static RoleState AllOutdated(this RoleState role) =>
        role with { Pods = [.. role.Pods.Select(pod => pod with { Outdated = true })] };

    public static RoleState Draining(this RoleState role, int ordinal, bool holdsData = false) => role with
    {
        Nodes = new Dictionary<int, NodeObservation>(role.Nodes)
        {
            [ordinal] =
                role.Nodes[ordinal] with { Member = new(role.Nodes[ordinal].Member) { Draining = true }, HoldsData = holdsData },
        },
    };

    public static ClusterObservation Seen(params NodeObservation[] nodes) =>
        new(1, nodes, Settled: true, Ready: true, DataWhole: true, DrainHeld: null, Objects: 1, DegradedObjects: 0, Unclaimed: []);
}
