using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Core.Planning;

namespace Rondo.Control.Objects;

/// <summary>What an object's spec asks for, with the cluster's defaults filled in.</summary>
/// <param name="LayoutKey">A digest of the layout and the rebalance annotations. When it changes, the object is placed again.</param>
internal sealed record DesiredState(DesiredContent Content, TimeSpan ChunkDuration, LayoutChoice Layout, string LayoutKey)
{
    public string Fingerprint => Content.Fingerprint;

    /// <summary>Stands for <see cref="LayoutKey"/> on a placement that went around a node, so that it is looked at again.</summary>
    public string MakeshiftKey => $"{LayoutKey}-makeshift";

    public static DesiredState Of(MediaObject resource, LayoutSpec defaults, string? clusterRebalance)
    {
        var chunkDuration = (resource.Spec.Layout?.ChunkDuration ?? defaults.ChunkDuration).Value;
        var layout = LayoutOf(resource.Spec.Layout, defaults);
        var objectRebalance = resource.Annotation(ObjectAnnotations.Rebalance);
        var key = $"{layout.StripeFactor}/{layout.Stagger}/{layout.Copies}/{objectRebalance}/{clusterRebalance}";
        return new(new(resource, chunkDuration), chunkDuration, layout, Digests.Of(key));
    }

    /// <summary>Only an ingest takes the cluster's ladder, so that setting it leaves stored titles alone.</summary>
    public static MediaObjectSpec ToIngest(MediaObjectSpec spec, LayoutSpec defaults) =>
        spec with { Layout = (spec.Layout ?? new()) with { Ladder = spec.Layout?.Ladder ?? defaults.Ladder ?? LadderPolicy.Floor } };

    public static LayoutChoice LayoutOf(ObjectLayoutSpec? own, LayoutSpec defaults) =>
        new(
            own?.StripeFactor ?? defaults.StripeFactor,
            own?.Stagger ?? defaults.Stagger,
            defaults.Overlap,
            own?.Copies ?? defaults.Copies);

    /// <summary>Why the layout does not fit on this many storage nodes; null when it fits.</summary>
    public static string? Shortfall(LayoutChoice layout, int nodes)
    {
        if (layout.MinNodes <= nodes)
        {
            return null;
        }

        var setting = layout.StripeFactor > nodes ? "stripeFactor" : "copies";
        return $"The layout needs {layout.MinNodes} storage nodes and the cluster has {nodes}. "
            + $"Lower layout.{setting} or raise storage.replicas.";
    }
}
