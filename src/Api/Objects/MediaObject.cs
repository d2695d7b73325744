using System.ComponentModel;
using k8s;
using k8s.Models;
using Rondo.Api.Schema;

namespace Rondo.Api.Objects;

[Description("A title that a MediaCluster stores and serves.")]
[Rule(
    "!has(self.spec.rope) || self.spec.rope.parts.all(part, part.object != self.metadata.name)",
    "a rope cannot be a part of itself; to cut a video in place, give it a trim")]
[KubernetesEntity(Group = ApiJson.Group, ApiVersion = ApiJson.Version, Kind = nameof(MediaObject), PluralName = "mediaobjects")]
public sealed record MediaObject : IKubernetesObject<V1ObjectMeta>
{
    public string ApiVersion { get; set; } = $"{ApiJson.Group}/{ApiJson.Version}";

    public string Kind { get; set; } = nameof(MediaObject);

    public V1ObjectMeta Metadata { get; set; } = new();

    public required MediaObjectSpec Spec { get; init; }

    public MediaObjectStatus? Status { get; init; }
}
