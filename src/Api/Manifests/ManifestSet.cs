using k8s.Models;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Api.Manifests;

/// <summary>A resource and where it was written. Relative paths in it start from the folder of <paramref name="File"/>.</summary>
internal sealed record Located<T>(T Resource, string File, int Line);

/// <summary>The valid resources of a manifest, with their defaults filled in.</summary>
/// <param name="Secrets">Each has its <c>stringData</c> folded into <c>Data</c>.</param>
/// <param name="Notices">What the user should know, such as that a document of another kind was skipped.</param>
internal sealed record ManifestSet(
    IReadOnlyList<Located<MediaCluster>> Clusters,
    IReadOnlyList<Located<MediaObject>> Objects,
    IReadOnlyList<Located<V1Secret>> Secrets,
    IReadOnlyList<string> Notices);

/// <summary>A manifest was refused. The message has one problem a line, each starting <c>file:line:</c>.</summary>
internal sealed class ManifestException(IReadOnlyList<string> problems) : Exception(string.Join('\n', problems))
{
    public IReadOnlyList<string> Problems { get; } = problems;
}
