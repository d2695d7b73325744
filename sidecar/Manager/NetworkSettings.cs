using Rondo.Api.Clusters;
using Rondo.Core.Network;
using Rondo.Protocol;

namespace Rondo.Sidecar.Manager;

/// <summary>The parts of the map that the links follow from.</summary>
internal sealed record NetworkSettings(NetworkSpec Spec, ClusterRecord Cluster)
{
    public NetworkPlan Plan() => new(
        Spec.Topology == NetworkTopology.Mesh
            ? new MeshTopology(Cluster.Members.ToDictionary(member => member.Name, member => new Cell(member.Row, member.Column)))
            : new TreeTopology(Cluster.Members.ToDictionary(member => member.Name, member => new Site(member.Host, member.Zone))),
        Spec.LinkBandwidth.Value,
        (Spec.Links ?? []).GroupBy(link => new Link(link.From, link.To)).ToDictionary(same => same.Key, same => same.Min(link => link.Bandwidth.Value)));
}
