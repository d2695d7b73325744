using Rondo.Api.Clusters;
using Rondo.Core.Network;
using Rondo.Protocol;

namespace Rondo.Sidecar.Manager;

/// <summary>The parts of the map that the links follow from.</summary>
internal sealed record NetworkSettings(NetworkSpec Spec, ClusterRecord Cluster)
{
    public NetworkPlan Plan() =>
        Spec.ToPlan(Cluster.Members.Select(
            member => (member.Name, new Site(member.Host, member.Zone), new Cell(member.Row, member.Column))));
}
