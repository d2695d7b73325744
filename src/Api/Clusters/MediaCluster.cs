using System.ComponentModel;
using k8s;
using k8s.Models;

namespace Rondo.Api.Clusters;

[Description("A video-on-demand origin: storage, interface and manager nodes.")]
[KubernetesEntity(Group = ApiJson.Group, ApiVersion = ApiJson.Version, Kind = nameof(MediaCluster), PluralName = "mediaclusters")]
public sealed record MediaCluster : IKubernetesObject<V1ObjectMeta>
{
    public string ApiVersion { get; set; } = $"{ApiJson.Group}/{ApiJson.Version}";

    public string Kind { get; set; } = nameof(MediaCluster);

    public V1ObjectMeta Metadata { get; set; } = new();

    public MediaClusterSpec Spec { get; init; } = new();

    public MediaClusterStatus? Status { get; init; }
}
