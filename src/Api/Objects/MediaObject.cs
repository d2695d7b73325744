using System.ComponentModel;
using k8s;
using k8s.Models;

namespace Rondo.Api.Objects;

[Description("A title that a MediaCluster stores and serves.")]
[KubernetesEntity(Group = ApiJson.Group, ApiVersion = ApiJson.Version, Kind = nameof(MediaObject), PluralName = "mediaobjects")]
public sealed record MediaObject : IKubernetesObject<V1ObjectMeta>
{
    public string ApiVersion { get; set; } = $"{ApiJson.Group}/{ApiJson.Version}";

    public string Kind { get; set; } = nameof(MediaObject);

    public V1ObjectMeta Metadata { get; set; } = new();

    public required MediaObjectSpec Spec { get; init; }

    public MediaObjectStatus? Status { get; init; }
}
