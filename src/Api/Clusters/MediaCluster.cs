using System.ComponentModel;
using k8s;
using k8s.Models;
using Rondo.Api.Schema;

namespace Rondo.Api.Clusters;

[Description("A video-on-demand origin: storage, interface and manager nodes.")]
[Rule("size(self.metadata.name) <= 40 && self.metadata.name.matches('^[a-z][^.]*$')",
    "the name must start with a letter, have no dots and be at most 40 characters, because Services and pods are named after it")]
[KubernetesEntity(Group = ApiJson.Group, ApiVersion = ApiJson.Version, Kind = nameof(MediaCluster), PluralName = "mediaclusters")]
public sealed record MediaCluster : IKubernetesObject<V1ObjectMeta>
{
    public string ApiVersion { get; set; } = $"{ApiJson.Group}/{ApiJson.Version}";

    public string Kind { get; set; } = nameof(MediaCluster);

    public V1ObjectMeta Metadata { get; set; } = new();

    public MediaClusterSpec Spec { get; init; } = new();

    public MediaClusterStatus? Status { get; init; }
}
