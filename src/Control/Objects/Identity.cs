using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Control.Driver;

namespace Rondo.Control.Objects;

/// <summary>
/// An object's identity is what signed links, views and kept data belong to. A new object gets a new one, unless it is a deleted
/// object that comes back, with the same source, while its data is kept.
/// </summary>
internal static class Identity
{
    /// <summary>Call this at the start of each pass.</summary>
    public static void Settle(ObjectPass pass)
    {
        var state = pass.State;
        var resource = state.Resource;
        var known = resource.Annotation(ObjectAnnotations.Id) ?? state.Id ?? resource.Status?.Id;
        if (known is not null && known == state.Id)
        {
            return;
        }

        var former = pass.Cluster.Deletions.KeptOf(pass.Name)
            .LastOrDefault(kept => known is null ? HasSource(pass, kept.Source) : kept.Id == known);
        state.Id = known ?? former?.Id ?? resource.Metadata.Uid ?? "";
        state.Views = new[] { state.Views, former?.Views, RestoredStatus.Of(resource)?.Views }.Max()!.Value;
    }

    /// <summary>The identity that <see cref="Settle"/> has given the object, or would. It changes nothing.</summary>
    public static string Foresee(ClusterState cluster, MediaObject resource)
    {
        var state = cluster.Objects.GetValueOrDefault(resource.Metadata.Name);
        if (state is null || state.Resource.Metadata.Uid != resource.Metadata.Uid)
        {
            state = new(resource);
            Settle(new(cluster, state));
        }

        return state.Id!;
    }

    /// <summary>What a deleted object is known by if it comes back.</summary>
    public static string SourceOf(ObjectPass pass) => pass.State.Resource is { Spec.Rope: { } rope }
        ? Digests.Of(ApiJson.Write(rope))
        : (pass.State.MadeFrom ?? pass.State.Resource.Status?.MadeFrom)?.Fingerprint ?? pass.Desired.Fingerprint;

    private static bool HasSource(ObjectPass pass, string? source) =>
        pass.State.Resource.Spec.Rope is null ? pass.Desired.Content.HasMediaOf(source) : source == SourceOf(pass);
}
